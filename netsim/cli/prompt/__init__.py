"""The prompt of `netsim debug`."""

# Importing these fills the table of commands, in the order in which `help` lists them.
# isort: off
from netsim.cli.prompt import moving, looking, changing, general  # noqa: F401
