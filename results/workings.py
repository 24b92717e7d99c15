"""What the two-receiver and the array methods find on the way to a curve."""

from typing import Self

from ..methods.measurement import Panel
from .base import Array, Saved


class Lag(Saved):
    """How far a pair's far receiver lags the near one."""

    frequency: Array
    """Hz."""
    phase: Array
    """Wrapped, rad."""
    std: Array
    """rad."""
    unwrapped: Array
    """rad; NaN where it is masked."""
    coherence: Array | None = None
    """Between repeated blows."""
    bandwidth: Array | None = None
    """Of each harmonic wavelet, Hz."""


class Ring(Saved):
    """The SPAC coefficient of station pairs of nearly one length, by frequency."""

    distance: Array
    """Of each pair, m."""
    real: Array
    """The coefficient."""
    imaginary: Array
    """Zero for noise that comes from all sides."""
    std: Array
    """Of the real part."""
    records: list[str] | None = None
    """The names of the records that have these pairs, if the survey has several."""
    by_record: Array | None = None
    """Records × frequencies: each one's own coefficient."""


class Spac(Saved):
    """SPAC coefficients."""

    frequency: Array
    """Hz."""
    rings: list[Ring]
    """From the smallest."""


class Beams(Saved):
    """The strongest wave that an f-k method found in each band and window."""

    frequency: Array
    """Hz."""
    time: Array
    """Each window's start, s."""
    velocity: Array
    """Frequencies × windows, m/s."""
    back_azimuth: Array
    """Likewise, in degrees clockwise from +y."""
    semblance: Array
    """Likewise, from 0 to 1."""
    resolution: float
    """The least wavenumber that the array resolves, rad/m."""
    aliasing: float
    """The greatest, rad/m."""


class Workings(Saved):
    """What a method found on the way to its curve."""

    lag: Lag | None = None
    """Of a two-receiver method."""
    spac: Spac | None = None
    """Of `spac`; and of `esac`, if the stations were moved."""
    beams: Beams | None = None
    """Of `array-fk` and `capon`."""

    @classmethod
    def of(cls, panel: Panel) -> Self:
        return cls.model_validate(panel.extras)
