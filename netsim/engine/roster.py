"""Users by name and number, as scripts and events refer to them."""

import re

from netsim.engine.network import Network
from netsim.engine.node import Node
from netsim.errors import InputError, suggest
from netsim.scenario.tables import NUMBERED_NAME


class User:
    """A script's handle on one user. It stays valid after the user has left."""

    def __init__(self, node: Node) -> None:
        self._node = node

    @property
    def number(self) -> int:
        """The node number: users count from 0 in the order in which they join."""
        return self._node.number

    @property
    def name(self) -> str:
        return self._node.name

    @property
    def group(self) -> str | None:
        return self._node.group

    @property
    def phase(self) -> str | None:
        """None until the user's first action."""
        return self._node.phase

    @property
    def present(self) -> bool:
        return self._node.present

    def __eq__(self, other: object) -> bool:
        return isinstance(other, User) and other._node is self._node

    def __hash__(self) -> int:
        return hash(self._node)

    def __repr__(self) -> str:
        return f"User({self.number}, {self.name!r})"


Who = User | int | str
"""A user, by handle, node number or name."""


class Roster:
    """Remembers the names that were given. Every node also answers to `node` and its number."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._numbers: dict[str, int] = {}

    def next_name(self, name: str | None) -> str:
        """The name of the next node to join."""
        number = self._network.joined
        if name is None:
            return f"node{number}"
        if self._numbers.get(name) in self._network.nodes:
            raise InputError(f"a user named {name!r} is already present. Choose another name.")
        if re.fullmatch(NUMBERED_NAME, name):
            raise InputError(f"the name {name!r} is kept for a node's number. Choose another.")
        self._numbers[name] = number
        return name

    def number_of(self, who: Who) -> int:
        """The number of a user who is or has been present."""
        if isinstance(who, User):
            return who.number
        if isinstance(who, str) and who in self._numbers:
            return self._numbers[who]
        numbered = re.fullmatch(NUMBERED_NAME, who if isinstance(who, str) else f"node{who}")
        if numbered and int(numbered[1]) < self._network.joined:
            return int(numbered[1])
        names = [node.name for node in self._network.nodes.values()]
        raise InputError(f"no user {who!r} has joined. {suggest(str(who), names)}")

    def node(self, who: Who) -> Node | None:
        """None if the user has left."""
        return self._network.nodes.get(self.number_of(who))

    def answers_to(self, node: Node, who: Who) -> bool:
        """Works for a user who has yet to join, too."""
        return who in (User(node), node.number, node.name, f"node{node.number}")
