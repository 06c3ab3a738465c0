"""The verdicts as a table, for the terminal and in Markdown."""

import math
from collections import Counter
from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.text import Text

from netsim.views.tables import new_table
from scenarios.paper.claim import Finding
from scenarios.paper.reproduction import AT_DEFAULTS, AT_ITS_BEST, AT_ONE_SETTING, Reproduction
from scenarios.paper.verdicts import Estimate, Verdict

_COLOURS = {Verdict.HOLDS: "green", Verdict.UNDECIDED: "yellow", Verdict.DOES_NOT_HOLD: "red"}


def figure_text(estimate: Estimate) -> str:
    if math.isnan(estimate.value):
        return "nothing to measure"
    size = abs(estimate.value)
    decimals = 0 if size >= 100 else 1 if size >= 10 else 2 if size > 1 else 3
    value, low, high = (f"{number:,.{decimals}f}" for number in estimate)
    return f"{value} [{low}, {high}]" if math.isfinite(estimate.high - estimate.low) else f"{value} [no interval]"


def _details(finding: Finding) -> list[str]:
    """The deciding figure, and which part it belongs to if there are several."""
    return [figure_text(finding.estimates[finding.weakest])] + [finding.weakest] * (len(finding.estimates) > 1)


def _tally(reproduction: Reproduction, column: str) -> str:
    counts = Counter(found.get(column, found[AT_DEFAULTS]).verdict for found in reproduction.findings.values())
    return ", ".join(f"{verdict} {counts[verdict]}" for verdict in reversed(Verdict))


def _notes(reproduction: Reproduction) -> Iterator[str]:
    yield f"From {reproduction.size}. Brackets hold 95% intervals. Of a claim with several parts, the weakest is shown."
    if search := reproduction.search:
        yield (
            f"Settings were chosen on {search.bench.runs} other runs, of seed {search.bench.seed}. "
            "An empty cell was not searched, and counts as at the defaults."
        )
        yield f"The {AT_ONE_SETTING}: {reproduction.settings[AT_ONE_SETTING]}."
    else:
        yield "The search was skipped, so this shows only the defaults, which are not the paper's best case."
    for column in reproduction.columns:
        yield f"{column.capitalize()}: {_tally(reproduction, column)}."


def _best_settings(reproduction: Reproduction) -> dict[str, str]:
    """Each setting that the search chose, after the claims that it was chosen for."""
    keys: dict[str, list[str]] = {}
    for claim, found in reproduction.findings.items():
        if AT_ITS_BEST in found:
            keys.setdefault(str(found[AT_ITS_BEST].setting), []).append(claim.key)
    return {", ".join(claims): setting for setting, claims in keys.items()}


def claims_view(reproduction: Reproduction) -> RenderableType:
    def cell(finding: Finding | None) -> Text:
        if finding is None:
            return Text()
        return Text.assemble((f"{finding.verdict}\n", _COLOURS[finding.verdict]), "\n".join(_details(finding)))

    columns = reproduction.columns
    table = new_table("", "claim", *columns, text_columns=2 + len(columns))
    table.leading = 1
    for claim, found in reproduction.findings.items():
        stated = Text.assemble(claim.statement, (f"\n{claim.figure}: {claim.rule}", "dim"))
        table.add_row(claim.key, stated, *(cell(found.get(column)) for column in columns))
    best = [f"Best for {claims}: {setting}." for claims, setting in _best_settings(reproduction).items()]
    return Group(table, *map(Text, ["", *best, *[""] * bool(best), *_notes(reproduction)]))


def claims_markdown(reproduction: Reproduction) -> str:
    def cell(finding: Finding | None) -> str:
        return "<br>".join([f"**{finding.verdict}**", *_details(finding)]) if finding else ""

    columns = reproduction.columns
    rows = [
        [claim.key, claim.statement, f"{claim.figure}: {claim.rule}", *(cell(found.get(column)) for column in columns)]
        for claim, found in reproduction.findings.items()
    ]
    blocks = [_markdown_table(["", "Claim", "Figure and rule", *map(str.capitalize, columns)], rows)]
    if best := _best_settings(reproduction):
        blocks.append(_markdown_table(["Best for", "Setting"], [list(row) for row in best.items()]))
    blocks.append("\n".join(f"- {note}" for note in _notes(reproduction)))
    return "\n\n".join(blocks) + "\n"


def _markdown_table(heading: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (heading, ["---"] * len(heading), *rows))
