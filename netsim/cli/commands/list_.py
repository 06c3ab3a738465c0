"""`netsim list`."""

from netsim.cli.terminal import show
from netsim.views.catalogue import catalogue_view


def list_() -> None:
    """List the protocols with their parameters, and the bundled scenarios and studies."""
    show(catalogue_view())
