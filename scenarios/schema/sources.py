"""A scenario's `[source]`."""

from abc import abstractmethod
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from ...core.settings import Count, NonNegative, Number, Positive, Settings
from ...core.text import Encoding
from ...fdsim import Vehicle
from ...fdsim.vehicles import Flow
from ...modeling import AmbientField, Ricker, SampledWavelet, Sweep, Wavelet, drop_weight
from ...modeling.noise.blows import Misstated, Ringing
from ...modeling.survey import EXPLOSION
from ...modeling.wavelet_files import wavelet_samples
from .acquisition import Numbers

_LEAD = 1.5  # periods before the shot, at which a record starts unless its wavelet begins sooner
_CUT_OFF = 0.005  # the share of the wavelet's energy that may lie before a record, or after it


class WaveletTable(Settings):
    """A force as a function of time. `wavelet = "force.csv"` is short for `wavelet = { file = "force.csv" }`."""

    file: str | None = None
    """A table of time and force, or a record, relative to the scenario."""
    channel: Count | None = None
    """Which trace of that record, from 1."""
    encoding: Encoding | None = None
    """Of the file. By default it is found from the content."""
    time: tuple[Number, ...] = ()
    """In place of a file: the times, s. The shot is at 0."""
    force: tuple[Number, ...] = ()
    """And the force at each."""

    @model_validator(mode="before")
    @classmethod
    def _with_samples(cls, given: Any) -> Any:
        """The samples are kept with the scenario, so that workers and blind sets need no file."""
        keys = {"file": given} if isinstance(given, str) else given
        if not isinstance(keys, dict) or not isinstance(keys.get("file"), str) or keys.get("time"):
            return keys
        channel = keys.get("channel")
        time, force = wavelet_samples(keys["file"], channel if isinstance(channel, int) else None, keys.get("encoding"))
        return keys | {"time": time.tolist(), "force": force.tolist()}

    @model_validator(mode="after")
    def _valid(self) -> Self:
        SampledWavelet(self.time, self.force)
        return self


class Driven(Settings):
    """A source whose force has a known course in time."""

    @abstractmethod
    def _wavelet(self, nyquist: float) -> Wavelet: ...

    def time_function(self, dt: float) -> Wavelet:
        """For records with this sample interval, s."""
        return _wavelet_of(self, 0.5 / dt)


@lru_cache(maxsize=16)
def _wavelet_of(source: Driven, nyquist: float) -> Wavelet:
    return source._wavelet(nyquist)


class _Pulse(Driven):
    frequency: Positive = 30.0
    """The Ricker wavelet's peak frequency, Hz."""
    wavelet: WaveletTable | None = None
    """In place of the Ricker wavelet. Its size is kept, and multiplies the force or the load."""

    @model_validator(mode="after")
    def _one_wavelet(self) -> Self:
        if self.wavelet and "frequency" in self.model_fields_set and self.frequency != 30.0:
            raise ValueError("frequency is that of the Ricker wavelet, which wavelet replaces. Leave one out.")
        return self

    def _wavelet(self, nyquist: float) -> Wavelet:
        if self.wavelet:
            return SampledWavelet(self.wavelet.time, self.wavelet.force, nyquist)
        return Ricker(self.frequency)


class Shot(Driven):
    """A source at one place, with a known time."""

    x: Numbers = (0.0,)
    """Its position, m; or a list of positions, each a shot of its own."""
    y: Number = 0.0
    """Beside the line, m, for a point load."""
    depth: NonNegative = 0.0
    """m."""
    delay: Number | None = None
    """How long before the shot the record starts, s. The default holds all but the faint start of the wavelet."""
    force: Number = 1.0
    """What multiplies the wavelet: N/m for a line load, N for a point load."""
    direction: Literal["z", "x", "y"] = "z"
    """Down, along the line, or across it. The last makes Love waves."""
    blows: Annotated[Count, Field(le=1000)] = 1
    """Records at each position, each with its own noise."""
    setback: tuple[NonNegative, NonNegative] | None = None
    """Each trial draws a distance from this range, m, and moves every shot that much further from the middle of the
    spread. The records state the new position."""
    misstated: Misstated | None = None
    """An error in the position that the records state."""
    ringing: Ringing | None = None
    """A force that rings, and differs from blow to blow."""

    @property
    def action(self) -> str:
        """The `direction` of its `Impacts`."""
        return self.direction

    def t0(self, dt: float) -> float:
        """The time of the first sample of a record with this sample interval, s."""
        if self.delay is not None:
            return -self.delay
        wavelet = self.time_function(dt)
        milliseconds = np.ceil(1e3 * max(_LEAD * wavelet.period, -wavelet.time_before(_CUT_OFF)) - 1e-9)
        return -float(milliseconds) / 1e3

    def check_record(self, dt: float, duration: float) -> None:
        """Refuse a record that ends while the source is still acting."""
        start = self.t0(dt)
        finish = self.time_function(dt).time_before(1 - _CUT_OFF)
        if start + duration < finish:
            raise ValueError(
                f"the record runs from {start:g} to {start + duration:g} s, but the source acts until {finish:.3g} s. "
                "Give a longer receivers.duration."
            )


class Hammer(_Pulse, Shot):
    kind: Literal["hammer"] = "hammer"
    """A blow."""


class Explosion(_Pulse, Shot):
    kind: Literal["explosion"] = "explosion"
    """A buried charge. The wavelet is the course of its seismic moment, and `force` is in N·m, or N·m/m for a line."""

    @model_validator(mode="after")
    def _buried(self) -> Self:
        if not self.depth:
            raise ValueError("an explosion must be buried. Give it a depth.")
        if self.direction != "z":
            raise ValueError("an explosion pushes equally in all directions. Leave out its direction.")
        return self

    @property
    def action(self) -> str:
        return EXPLOSION


class DropWeight(Shot):
    kind: Literal["drop-weight"] = "drop-weight"
    """A weight that falls on a pad. Its force is a squared sine, whose impulse is the weight's momentum."""
    mass: Positive = 40.0
    """kg."""
    height: Positive = 1.5
    """From which it falls, m."""
    contact: Annotated[Positive, Field(le=1)] = 0.025
    """How long the force lasts, s. A softer pad makes it longer, and the frequencies lower."""

    def _wavelet(self, nyquist: float) -> Wavelet:
        return drop_weight(self.mass, self.height, self.contact, nyquist)


class Vibroseis(Shot):
    kind: Literal["vibroseis"] = "vibroseis"
    """A vibrator with a linear sweep."""
    band: tuple[Positive, Positive] = (5.0, 60.0)
    """The sweep's first and last frequency, Hz."""
    length: Positive = 4.0
    """Of the sweep, s."""
    taper: Positive = 0.5
    """The time over which it fades in and out, s."""
    correlate: bool = True
    """Whether the records are correlated with the sweep. If not, `receivers.duration` must hold the whole sweep."""

    @model_validator(mode="after")
    def _valid(self) -> Self:
        Sweep(*self.band, self.length, self.taper)
        return self

    def _wavelet(self, nyquist: float) -> Wavelet:
        sweep = Sweep(*self.band, self.length, self.taper)
        return sweep.klauder() if self.correlate else sweep


class Traffic(_Pulse):
    kind: Literal["traffic"] = "traffic"
    """Moving vehicles."""
    road: tuple[Number, Number]
    """Its two ends, m."""
    y: Number = 0.0
    """How far it lies beside the line, m, for point loads."""
    joints: Positive | None = None
    """The distance between rail joints, m. The first is at the road's left end."""
    bumps: Positive | None = None
    """For a rough road: how many there are to each metre. Each trial draws their places, and sizes of either sign."""
    vehicles: tuple[Vehicle, ...] = ()
    """Listed one by one."""
    flow: Flow | None = None
    """Arriving at random, besides any that are listed."""
    route: Literal["auto", "direct", "greens"] = "auto"
    """One run with all impacts, or Green's functions that all trials share. "auto" takes the cheaper."""
    response_length: Positive | None = None
    """Of each Green's function, s. The default is four times the slowest shear wave's longest journey."""

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not self.vehicles and not self.flow:
            raise ValueError("traffic needs vehicles or a flow. Give one.")
        return self


class Ambient(AmbientField):
    kind: Literal["ambient"] = "ambient"
    """A random field of Rayleigh and Love waves. It needs no solver."""


def _with_kind(value: Any) -> Any:
    return {"kind": "hammer", **value} if isinstance(value, dict) else value


Source = Annotated[
    Hammer | DropWeight | Vibroseis | Explosion | Traffic | Ambient,
    Field(discriminator="kind"),
    BeforeValidator(_with_kind),
]
