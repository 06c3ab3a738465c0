"""One run, slot by slot: as JSON Lines, for Perfetto, as a page to step through, or as a figure."""

from netsim.trace.plotting import plot_graph, plot_signalling, plot_slots
from netsim.trace.writing import write_trace

__all__ = ["plot_graph", "plot_signalling", "plot_slots", "write_trace"]
