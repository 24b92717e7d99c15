"""How the parts of a 2-D inversion are saved."""

from typing import Self

from ..inversion.wavefield.comparison import Comparison
from .base import Array, Saved
from .dispersion import StoredGather
from .thinning import on_one_scale


class SavedAverage(Saved):
    """Time-averaged Vs along a line."""

    depth: float
    """To which it is averaged, m."""
    vs: Array
    """At each column of the section, m/s."""
    low: Array
    """Its 5th percentile."""
    high: Array
    """Its 95th."""


class SavedShot(Saved):
    """One source position beside its prediction, within the band that was fitted."""

    observed: StoredGather
    """The record."""
    predicted: StoredGather
    """Each trace on the scale of the observed one."""
    frequency: Array
    """Hz."""
    left_over: Array
    """At each, the share of the energy that is not explained."""
    unexplained: float
    """The same over the band."""
    source_shift: float
    """How far along the line the source was found from its stated place, m."""
    unseen: bool
    """Whether it was kept out for the test."""

    @classmethod
    def of(cls, shot: Comparison, unseen: bool) -> Self:
        return cls(**on_one_scale(shot)._asdict(), unseen=unseen)

    @property
    def comparison(self) -> Comparison:
        """The object that was saved."""
        return Comparison(*(getattr(self, name) for name in Comparison._fields))
