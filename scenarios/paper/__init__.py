"""The E3DR paper's experiments and figures, and a verdict on each of its claims. `netsim paper` runs them."""
