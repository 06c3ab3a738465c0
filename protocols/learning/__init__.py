"""What index protocols share: the indices, a learner that keeps them, and its best N channels."""

from protocols.learning.learner import Index, Learner
from protocols.learning.top import TopChannels

__all__ = ["Index", "Learner", "TopChannels"]
