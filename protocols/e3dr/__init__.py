"""E3DR: Orthogonalize, Estimate, Explore-Exploit, Detect, repeat.

Source: Kumar, Satapathy, Singh and Darak, "Distributed Algorithm for Dynamic Cognitive Ad-Hoc Networks".
A node knows K and the slot clock, learns whether it collided, and can sense one channel in a slot.
Confirmed against the paper's text. The manual lists how its gaps are read.
"""

from protocols.e3dr import formulas
from protocols.e3dr.protocol import E3DR

__all__ = ["E3DR", "formulas"]
