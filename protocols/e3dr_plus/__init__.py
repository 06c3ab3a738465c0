"""E3DR-plus: E3DR's four jobs with no epochs. Each node owns a seat, and only the one on the worst seat looks around.

Source: this project's own design. It is measured (docs/e3dr-plus.md), not proved.
A node knows K and the slot clock, learns whether it collided, and can sense one channel in a slot.
"""

from protocols.e3dr_plus.protocol import E3DRPlus

__all__ = ["E3DRPlus"]
