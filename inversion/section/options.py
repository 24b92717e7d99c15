"""What can be set about a 2-D inversion."""

from typing import Literal

from ...core.settings import Positive, Settings


class SectionOptions(Settings):
    load: Literal["point", "line"] = "point"
    """A hammer is a point load. "line" is for the records of a two-dimensional simulation."""
    reference_frequency: Positive | None = None
    """At which the velocities are stated, Hz. The default is the records' dominant frequency."""
    fmin: Positive | None = None
    """Lowest frequency, Hz. The default is from the records."""
    fmax: Positive | None = None
    """Highest frequency, Hz. The default is from the records, with at most 17 wavelengths to the longest offset."""
