"""Which part of the ground a grid must cover for a survey."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.findings import note
from ..modeling import Ground, Impacts, Receivers, Wavelet
from ..modeling.survey import check_survey

_SAMPLED_IMPACTS = 50  # of each shot, for the distances to its receivers


@dataclass(frozen=True)
class Survey:
    """What one grid must serve, summed up over all of its shots."""

    sh: bool  # whether the waves are SH, and not P-SV
    wavelet: Wavelet  # the one with the highest reference frequency
    lowest_frequency: float  # the lowest reference frequency, Hz
    duration: float  # the longest time from a shot's first impact to the end of its record, s
    positions: Floats  # of all impacts and receivers, m
    distances: Floats  # from impacts to their receivers, m
    source_depth: float  # of the deepest impact, m

    @classmethod
    def of(cls, shots: Sequence[Impacts], spreads: Sequence[Receivers]) -> Self:
        durations = []
        positions = []
        distances = []
        for shot, receivers in zip(shots, spreads, strict=True):
            check_survey(shot, receivers, line_load=True)
            durations.append(receivers.end - shot.time.min())
            positions += [shot.x, receivers.x]
            sampled = shot.x[:: shot.x.size // _SAMPLED_IMPACTS + 1]
            distances.append(np.abs(receivers.x - sampled[:, None]).ravel())
        across = [shot.direction == "y" for shot in shots]
        if any(across) and not all(across):
            raise InputError(
                'shots in direction "y" make SH waves, which need a grid of their own. Simulate them apart.'
            )
        wavelets = sorted((shot.wavelet for shot in shots), key=lambda wavelet: wavelet.reference_frequency)
        return cls(
            sh=all(across),
            wavelet=wavelets[-1],
            lowest_frequency=wavelets[0].reference_frequency,
            duration=max(durations),
            positions=np.concatenate(positions),
            distances=np.concatenate(distances),
            source_depth=max(shot.depth.max() for shot in shots),
        )

    def wavelength(self, velocity: float) -> float:
        """Of a wave with this velocity in m/s, at the wavelet's reference frequency, m."""
        return velocity / self.wavelet.reference_frequency


@dataclass(frozen=True)
class Region:
    """The ground that is modelled, in m. The absorbing layers lie outside it."""

    left: float
    right: float
    depth: float
    corners: Floats  # its two edges, and the positions between them at which an interface bends
    interfaces: Floats  # their depths there: interfaces × corners

    @property
    def width(self) -> float:
        return self.right - self.left


def choose_region(ground: Ground, survey: Survey, x: tuple[float, float] | None, depth: float | None) -> Region:
    """`x` and `depth` are the edges and the depth that the user gave, if any."""
    left, right = x or _edges(ground, survey)
    _check_edges(left, right, survey)
    corners = np.unique(np.append(np.clip(ground.telling_positions(), left, right), [left, right]))
    interfaces = ground.depths(corners)
    if depth is None:
        depth = _depth(ground, survey, interfaces, right - left)
    else:
        _check_depth(depth, survey, interfaces)
    return Region(left, right, depth, corners, interfaces)


def _edges(ground: Ground, survey: Survey) -> tuple[float, float]:
    x = survey.positions
    if not ground.is_flat:  # nearby structure sends waves back
        reach = max(np.ptp(x) / 2, 2 * survey.wavelength(ground.max_vs))
        sides = [side for body in ground.bodies for side in (body.left, body.right)]
        structure = np.append(ground.telling_positions(), sides)
        x = np.append(x, np.clip(structure, x.min() - reach, x.max() + reach))
    margin = 0.3 * survey.wavelength(ground.min_vs)
    return x.min() - margin, x.max() + margin


def _check_edges(left: float, right: float, survey: Survey) -> None:
    first = survey.positions.min()
    last = survey.positions.max()
    if not left <= first <= last <= right or left == right:
        raise InputError(
            f"sources and receivers reach from x = {first:g} to {last:g}, outside the solver's "
            f"x = [{left:g}, {right:g}]. Widen it, or leave it out."
        )


def _interfaces_heard(ground: Ground, survey: Survey, interfaces: Floats) -> int:
    """How many interfaces return an echo within the record. The deeper ones are left out."""
    vp = ground.materials.vp
    time_down = np.cumsum(np.diff(interfaces, axis=0, prepend=0.0) / vp[:-1, None], axis=0)
    head_start = -survey.wavelet.start + survey.source_depth / vp.min()
    listening = head_start + survey.duration + survey.wavelet.period / 2
    return int((2 * time_down.min(axis=1) < listening).sum())


def _depth(ground: Ground, survey: Survey, interfaces: Floats, width: float) -> float:
    heard = _interfaces_heard(ground, survey, interfaces)
    deepest = max(interfaces[:heard].max(initial=0.0), survey.source_depth, ground.heterogeneous_depth)
    depth = deepest + 0.6 * survey.wavelength(ground.materials.vs[heard])
    if survey.sh:  # the half-space's own wave grazes the absorber, unless its Fresnel zone is clear
        depth += 0.5 * np.sqrt(survey.wavelength(ground.half_space_vs) * width)
    return float(depth)


def _check_depth(depth: float, survey: Survey, interfaces: Floats) -> None:
    if survey.source_depth > depth:
        raise InputError(f"a source at {survey.source_depth:g} m lies below the solver's depth = {depth:g}. Deepen it.")
    deepest = interfaces.max(initial=0.0)
    if deepest > depth:
        note(
            "interface-below-grid",
            f"The solver's depth = {depth:g} m cuts off the interface at {deepest:g} m: it is not modelled.",
        )
