"""The options that every method shares."""

import math
from typing import Annotated, Literal, Self

from pydantic import model_validator

from ..core.settings import ChannelList, ModeList, Number, Positive, Settings, outermost
from .plugins.parts import AS_PICKER, BY_NAME, Outside


class Limits(Settings):
    """What to measure, and from which part of the record. Whatever is not given is found from the data."""

    fmin: Positive | None = None
    """Lowest frequency, Hz."""
    fmax: Positive | None = None
    """Highest frequency, Hz."""
    df: Positive | None = None
    """Frequency step, Hz."""
    vmin: Positive | None = None
    """Lowest velocity, m/s."""
    vmax: Positive | None = None
    """Highest velocity, m/s."""
    dv: Positive | None = None
    """Velocity step, m/s. When absent, the steps grow with velocity."""
    modes: ModeList = (0,)
    """The modes to pick."""
    channels: ChannelList | None = None
    """The channels to use, numbered from 1, such as "1-12,15"."""
    tmin: Number | None = None
    """Start of the time window, s."""
    tmax: Number | None = None
    """End of the time window, s."""
    wave: Literal["rayleigh", "love"] | None = None
    """For "love", a line's record is taken as motion across it, and an array's two horizontals are used. The default
    is "rayleigh", unless the record is marked cross-line."""
    lags: Literal["causal", "acausal", "folded"] | None = None
    """For a record that is a two-sided correlation: its positive lags, its negative ones, or their mean. By default, a
    record with waves on both sides of time 0, or only before it, has its sides added by their strength."""
    picker: Annotated[Outside, AS_PICKER, BY_NAME] | None = None
    """`file.py:function`, to pick the method's images in place of the built-in picker."""

    @property
    def band(self) -> tuple[float, float]:
        return self.fmin or 0.0, self.fmax or math.inf

    @property
    def speeds(self) -> tuple[float, float]:
        return self.vmin or 0.0, self.vmax or math.inf

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for name in "fvt":
            low, high = getattr(self, f"{name}min"), getattr(self, f"{name}max")
            if low is not None and high is not None and low >= high:
                raise ValueError(f"{name}min = {low:g} is not below {name}max = {high:g}. Swap or correct them.")
        return self


class SomeLimits(Settings):
    """The base of options that have some of the keys of `Limits`, with meanings of their own."""

    @property
    def limits(self) -> Limits:
        return Limits(**self.model_dump(include=set(Limits.model_fields)))

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        with outermost():
            _ = self.limits
        return self
