"""A phase schedule as tables for the terminal."""

from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from netsim.views.tables import new_table


def schedule_view(schedule: dict[str, Any]) -> RenderableType:
    """What `phase_schedule` returns: the phases in order, and then each one's share of the whole run."""
    heading = Text.assemble(
        (schedule["scenario"], "bold"), f": {schedule['protocol']}, {schedule['slots']:,} slots\n{schedule['basis']}\n"
    )
    phases = new_table("phase", "start", "length", "share", "users", "formula")
    phases.columns[-1].justify = "left"
    for row in schedule["phases"]:
        numbers = (f"{row['start']:,}", f"{row['length']:,}", f"{row['share']:.2%}", str(row["users"]))
        phases.add_row(Text(row["phase"]), *numbers, Text(row["formula"]))
    totals = new_table("whole run", "times", "slots", "share")
    for row in schedule["totals"]:
        totals.add_row(Text(row["phase"]), f"{row['times']:,}", f"{row['slots']:,}", f"{row['share']:.2%}")
    omitted = f"... and {schedule['omitted']:,} more, which --rows shows.\n" if schedule["omitted"] else ""
    return Group(heading, phases, Text(omitted), totals)
