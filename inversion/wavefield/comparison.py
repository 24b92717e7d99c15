"""A shot record beside its prediction."""

from typing import NamedTuple

from ...core.arrays import Floats
from ...core.display import brief
from ...records import Gather


@brief
class Comparison(NamedTuple):
    """One source position.

    Attributes:
        observed, predicted: the traces within the band that is compared, with the source and gains that were fitted.
        frequency: Hz, of all that were tried.
        left_over: at each, the share of the record's energy that the prediction does not explain.
        unexplained: the same over the band that is compared. The air wave and one other plane wave of noise are set
            aside, each trace has one weight, and the traces fade with time as they do in the fit.
        source_shift: how far along the line the source was found from its stated place, m. It is 0 unless the records
            clearly show an error. The gathers keep the stated place.
    """

    observed: Gather
    predicted: Gather
    frequency: Floats
    left_over: Floats
    unexplained: float
    source_shift: float = 0.0

    @property
    def wave(self) -> str:
        return "love" if self.observed.component == "y" else "rayleigh"
