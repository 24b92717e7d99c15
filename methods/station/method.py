"""H/V as a method of the registry."""

from collections.abc import Sequence

from ...core.progress import Progress
from ...records import Gather
from ..contract import Method, Options, Product, Survey
from .hv import HvOptions, HvRatio, hv_ratio


class HvMethod(Method):
    gives = Product.RATIO
    takes = "an ambient field on three components (xyz)"
    option_groups = (HvOptions,)

    def suits(self, survey: Survey, options: Options) -> bool:
        return survey.component == "xyz"

    def run(self, records: Sequence[Gather], options: Options, survey: Survey, progress: Progress) -> HvRatio:
        """By default, over the band that the field has."""
        band = dict(zip(("fmin", "fmax"), survey.band or (), strict=False))
        return hv_ratio(records, **{**band, **options})
