"""Writing a source as the table to paste into a scenario."""

from netsim.scenario.measured.measurement import Measurement
from netsim.scenario.measured.replay import open_choices
from netsim.scenario.measured.source import DataSource, toml_of


def scenario_table(measurement: Measurement, source: DataSource) -> str:
    """`[channels.data]` as TOML, with the options of each open choice as comments to pick from."""
    lines = ["[channels.data]"]
    lines += [f"{key} = {toml_of(value)}" for key, value in source.model_dump(exclude_none=True).items()]
    for choice in open_choices(measurement, source):
        options = {f"{choice.key} = {value}": effect for value, effect in choice.options.items()}
        width = max(map(len, options))
        lines += ["", f"# {choice.reason} Choose one:"]
        lines += [f"# {option:<{width}}  # {effect}" for option, effect in options.items()]
    return "\n".join(lines)
