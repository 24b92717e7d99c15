"""The ellipticity of Rayleigh waves, as measured at one station."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats, frozen, frozen_column, require_positive
from ..core.display import Facts, brief, findings_facts, span
from ..core.errors import InputError
from ..core.findings import Finding, Findings, distinct


@brief
@dataclass(frozen=True, eq=False, init=False)
class Ellipticity:
    """Horizontal over vertical motion of the fundamental Rayleigh mode. It is not H/V, which holds other waves too.

    Attributes:
        frequency: Hz.
        ratio: its size, without a sign.
        log_std: the standard deviation of ln ratio; NaN where it is not known. One value may stand for all.
        findings: the doubts of the file that it came from.
    """

    frequency: Floats
    ratio: Floats
    log_std: Floats
    findings: Findings

    def __init__(
        self, frequency: ArrayLike, ratio: ArrayLike, log_std: ArrayLike = np.nan, *, findings: Iterable[Finding] = ()
    ) -> None:
        count = frozen(frequency, "frequency").size
        if count == 0:
            raise InputError("the ellipticity has no points.")
        for name, values in {"frequency": frequency, "ratio": ratio, "log_std": log_std}.items():
            object.__setattr__(self, name, frozen_column(values, name, count))
        object.__setattr__(self, "findings", distinct(findings))
        require_positive(self.frequency, "frequency")
        require_positive(self.ratio, "ellipticity")
        require_positive(self.log_std[~np.isnan(self.log_std)], "the ellipticity's uncertainty")

    def _facts(self) -> Facts:
        return findings_facts(self.findings) | {"points": str(len(self)), "frequency": span(self.frequency, "Hz")}

    def __len__(self) -> int:
        return int(self.frequency.size)
