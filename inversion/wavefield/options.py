"""What can be set about a fit."""

from typing import Annotated, Literal

from pydantic import Field

from ...core.settings import Index, Positive, Settings


class FitOptions(Settings):
    load: Literal["point", "line"] = "point"
    """A hammer is a point load. "line" is for the records of a two-dimensional simulation."""
    reference_frequency: Positive | None = None
    """At which the velocities are stated, Hz: damped ground is faster at higher frequencies. The default is the
    records' dominant frequency."""
    fmin: Positive | None = None
    """Lowest frequency, Hz. The default is from the records."""
    fmax: Positive | None = None
    """Highest frequency, Hz."""
    ensemble: Annotated[Index, Field(le=10_000)] = 0
    """How many profiles to draw that each have the fit's dispersion curve. They go to `ensemble.csv`."""
    seed: Index = 0
    """Of the ensemble."""
