"""The result of a 2-D inversion."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.display import Facts, brief, findings_facts, span
from ...core.findings import Findings, doubts_in
from ..wavefield.comparison import Comparison
from .joined import Section


class AverageVs(NamedTuple):
    """Time-averaged Vs from the surface to `depth`, at each column of a section, with its 90 % interval; in m/s."""

    depth: float
    vs: Floats
    low: Floats
    high: Floats


@brief
@dataclass(frozen=True, eq=False)
class SectionFit:
    """A 2-D ground that explains a line of shots.

    Attributes:
        section: with its intervals, its other properties and its surface.
        averages: Vs10 and Vs30 along the line.
        reference_frequency: Hz, at which its velocities hold.
        band: the frequencies that were fitted, Hz.
        shots: each source position beside its prediction. A long line has some of them in two windows.
        unseen: for each of those, whether it was kept out for the test.
        unexplained_unseen: the share of those shots' energy that the section left over before it had seen them.
        flat_unexplained_unseen: the same for the best flat layers.
        is_flat: whether two dimensions explained them no better, so that the section is of flat layers.
    """

    section: Section
    averages: tuple[AverageVs, ...]
    reference_frequency: float
    band: tuple[float, float]
    shots: tuple[Comparison, ...]
    unseen: tuple[bool, ...]
    unexplained_unseen: float
    flat_unexplained_unseen: float
    is_flat: bool
    findings: Findings = ()

    @property
    def unexplained(self) -> float:
        """The share of all shots' energy that is left over, with every trace at one level."""
        return float(np.mean([shot.unexplained for shot in self.shots]))

    @property
    def doubtful(self) -> bool:
        return bool(doubts_in(self.findings))

    def _facts(self) -> Facts:
        explained = f"{100 * (1 - self.unexplained):.0f} % of the signal, {span(self.band, 'Hz')}"
        unseen = (
            f"{100 * (1 - self.unexplained_unseen):.0f} %; flat layers {100 * (1 - self.flat_unexplained_unseen):.0f} %"
        )
        return (
            self.section._facts() | findings_facts(self.findings) | {"explains": explained, "of unseen shots": unseen}
        )
