"""What follows from the network as it stands. Each part is worked out once, when it is first needed."""

from functools import cached_property

from netsim.engine.links import Graphs, Links
from netsim.engine.node import Node
from netsim.engine.optimum import Optimum, best_assignment
from netsim.engine.spectrum import Spectrum


class Standing:
    """Good until a node or a link changes. `forget_optimum` covers a change of the means or the jammers."""

    def __init__(self, nodes: dict[int, Node], links: Links, spectrum: Spectrum) -> None:
        self._nodes = nodes
        self._links = links
        self._spectrum = spectrum
        self._optimum: Optimum | None = None

    @cached_property
    def places(self) -> dict[int, int]:
        """Each node's place among those present."""
        return {number: place for place, number in enumerate(self._nodes)}

    @cached_property
    def controlled_places(self) -> dict[int, int]:
        """The same among the nodes that share a controller."""
        controlled = (number for number, node in self._nodes.items() if "controller" in node.facts)
        return {number: place for place, number in enumerate(controlled)}

    @cached_property
    def graphs(self) -> Graphs | None:
        return self._links.among(list(self._nodes))

    @cached_property
    def interference(self) -> list[tuple[int, int]] | None:
        """The pairs of places that interfere, or None if all do."""
        if self.graphs is None or all(len(others) == len(self._nodes) - 1 for others in self.graphs[0]):
            return None
        return [(place, other) for place, others in enumerate(self.graphs[0]) for other in others if place < other]

    @property
    def optimum(self) -> Optimum:
        if self._optimum is None:
            rows = [node.port.row for node in self._nodes.values()]
            self._optimum = best_assignment(self._spectrum.means[rows] * ~self._spectrum.jammed, self.interference)
        return self._optimum

    def forget_optimum(self) -> None:
        self._optimum = None
