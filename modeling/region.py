"""Which part of the ground a grid or a mesh must cover for a survey."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError, wrong_type
from ..core.findings import note
from ..records.sensors import OF_FIBRES
from .ground.bodies import Body
from .ground.lateral import Ground
from .ground.layers import LayeredModel
from .survey import EXPLOSION, Impacts, Receivers, check_survey, require_survey
from .wavelets import Wavelet

_SAMPLED_IMPACTS = 50  # of each shot, for the distances to its receivers
_FAINT_ECHO = 0.003  # of its amplitude, after damping


def one_spread_each(
    shots: Impacts | Sequence[Impacts], receivers: Receivers | Sequence[Receivers]
) -> tuple[Sequence[Impacts], Sequence[Receivers]]:
    """The shots share the receivers, or each has its own."""
    shots = [shots] if isinstance(shots, Impacts) else shots
    spreads = [receivers] * len(shots) if isinstance(receivers, Receivers) else receivers
    if not shots or len(spreads) != len(shots):
        raise InputError(f"there are {len(shots)} shots and {len(spreads)} spreads. Give one spread, or one to each.")
    for shot, spread in zip(shots, spreads, strict=True):
        require_survey(shot, spread)
    return shots, spreads


def as_ground(ground: Ground | LayeredModel, shots: Sequence[Impacts]) -> Ground:
    if isinstance(ground, LayeredModel):
        return Ground(ground.at(max(shot.frequency for shot in shots)))
    if not isinstance(ground, Ground):
        advice = "A profile has a model as its .model. For a scenario, call simulate_scenario."
        raise wrong_type(ground, "a simulation", "a LayeredModel or a Ground", advice)
    return ground


def check_places(ground: Ground, shot: Impacts, receivers: Receivers) -> None:
    """Refuse a source or a receiver in a void."""
    check_fibre(ground, receivers)
    for name, placed in (("source", shot), ("receiver", receivers.points)):
        for n in np.flatnonzero(ground.is_empty_at(placed.x, placed.depth))[:1]:
            raise InputError(
                f"the {name} at x = {placed.x[n]:g} and depth {placed.depth[n]:g} is inside a void. Move one of them."
            )


def _note_if_beside_grid(ground: Ground, x: Floats) -> None:
    """`x` are the receivers' positions."""
    if ground.grid is None or not ground.grid.varying_positions.size:
        return
    left, right = ground.grid.x[[0, -1]]
    if np.mean((left <= x) & (x <= right)) < 0.5:
        note(
            "beside-section",
            f"The section runs from x = {left:g} to {right:g} m, and most receivers lie beyond it, from {x.min():g} to "
            f"{x.max():g} m. The ground there is that of its nearest edge. Check that both have the same x.",
        )


def check_fibre(ground: Ground, receivers: Receivers) -> None:
    if receivers.quantity in OF_FIBRES and ground.steepest(receivers.points.x.min(), receivers.points.x.max())[0]:
        raise InputError("a fibre can be simulated only under a level surface, and this one slopes. Use geophones.")


def _as_low_as(wavelet: Wavelet, duration: float) -> float:
    """A Ricker wavelet has a tenth of its peak amplitude at a fifth of its frequency. Others may have more there."""
    frequency = np.linspace(0, wavelet.reference_frequency, 201)
    amplitude = np.abs(wavelet.spectrum(frequency))
    lowest = frequency[np.argmax(amplitude > 0.1 * amplitude.max())]
    return float(min(wavelet.reference_frequency, 5 * max(lowest, 0.2 / duration)))


@dataclass(frozen=True)
class Survey:
    """What one grid must serve, summed up over all of its shots."""

    sh: bool  # whether the waves are SH, and not P-SV
    has_explosion: bool
    wavelet: Wavelet  # the one with the highest reference frequency
    lowest_frequency: float  # the peak of a Ricker wavelet whose waves are as long as the longest of these, Hz
    duration: float  # the longest time from a shot's first impact to the end of its record, s
    positions: Floats  # of all impacts and receivers, m
    distances: Floats  # from impacts to their receivers, m
    depths: Floats  # of all impacts and receivers, m
    buried_sources: Floats  # the position and the depth of each impact below the surface: 2 × impacts

    @classmethod
    def of(cls, ground: Ground, shots: Sequence[Impacts], spreads: Sequence[Receivers], line_load: bool = True) -> Self:
        durations = []
        positions = []
        depths = []
        distances = []
        for shot, spread in zip(shots, spreads, strict=True):
            check_survey(shot, spread, line_load)
            check_places(ground, shot, spread)
            receivers = spread.points
            durations.append(receivers.end - shot.time.min())
            positions += [shot.x, receivers.x]
            depths += [shot.depth, receivers.depth]
            some = np.s_[:: shot.x.size // _SAMPLED_IMPACTS + 1, None]
            distances.append(np.hypot(receivers.x - shot.x[some], receivers.depth - shot.depth[some]).ravel())
        _note_if_beside_grid(ground, np.concatenate([spread.x for spread in spreads]))
        across = [shot.direction == "y" for shot in shots]
        if line_load and any(across) and not all(across):
            raise InputError(
                'shots in direction "y" make SH waves, which need a grid of their own. Simulate them apart.'
            )
        wavelets = sorted((shot.wavelet for shot in shots), key=lambda wavelet: wavelet.reference_frequency)
        return cls(
            sh=all(across),
            has_explosion=any(shot.direction == EXPLOSION for shot in shots),
            wavelet=wavelets[-1],
            lowest_frequency=min(_as_low_as(wavelet, max(durations)) for wavelet in wavelets),
            duration=max(durations),
            positions=np.concatenate(positions),
            distances=np.concatenate(distances),
            depths=np.concatenate(depths),
            buried_sources=np.hstack([np.array([shot.x, shot.depth])[:, shot.depth > 0] for shot in shots]),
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
    buried: Floats  # the position and the depth of each source and receiver below the surface: 2 × points

    @property
    def width(self) -> float:
        return self.right - self.left

    def holds(self, body: Body) -> bool:
        """Whether any of it is inside."""
        return body.right > self.left and body.left < self.right and body.top < self.depth

    def clearance(self, body: Body) -> float:
        """From the body to the nearest buried source or receiver, m."""
        return float(body.distance(*self.buried).min(initial=np.inf))


def choose_region(
    ground: Ground, survey: Survey, x: tuple[float, float] | None = None, depth: float | None = None
) -> Region:
    """`x` and `depth` are the edges and the depth that the user gave, if any."""
    left, right = x or _edges(ground, survey)
    _check_edges(left, right, survey)
    corners = np.unique(np.append(np.clip(ground.telling_positions(), left, right), [left, right]))
    interfaces = ground.depths(corners)
    if depth is None:
        depth = _depth(ground, survey, interfaces, right - left)
    else:
        _check_depth(depth, survey, interfaces)
    buried = np.array([survey.positions, survey.depths])[:, survey.depths > 0]
    return Region(left, right, depth, corners, interfaces, buried)


def _edges(ground: Ground, survey: Survey) -> tuple[float, float]:
    x = survey.positions
    if not ground.is_flat:  # nearby structure sends waves back
        reach = max(np.ptp(x) / 2, 2 * survey.wavelength(ground.max_vs))
        corners = ground.telling_positions()
        bends = corners if np.ptp(ground.depths(corners), axis=1).any() else np.zeros(0)
        landmarks = ground.landmarks()
        beyond = np.maximum(x.min() - landmarks, landmarks - x.max())
        heard = landmarks[beyond < max(reach, _earshot(ground, survey))]
        x = np.concatenate([x, np.clip(bends, x.min() - reach, x.max() + reach), heard])
    margin = 0.3 * survey.wavelength(ground.min_vs)
    while cut := [side for body in ground.voids for side in _sides_beyond(body, x.min(), x.max(), 2 * margin)]:
        x = np.append(x, cut)
    return x.min() - margin, x.max() + margin


def _sides_beyond(body: Body, left: float, right: float, near: float) -> list[float]:
    """Those that lie outside two edges, if the body comes so near to them. It must be all in the region or all out."""
    if body.right < left - near or body.left > right + near:
        return []
    return [side for side in (body.left, body.right) if not left <= side <= right]


def _earshot(ground: Ground, survey: Survey) -> float:
    """The distance from which a surface wave's echo returns within the record, and is not yet damped away, m."""
    column = ground.column(float(np.mean(survey.positions)))
    depth = survey.wavelength(ground.min_vs)
    damping = column.within(depth) @ column.damping / depth
    rate = np.pi * survey.lowest_frequency * damping  # 1/s, at half the reference frequency
    time = survey.duration if not rate else min(survey.duration, -np.log(_FAINT_ECHO) / rate)
    return float(column.average_vs(depth) * time / 2)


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
    head_start = -survey.wavelet.start + survey.depths.max() / vp.min()
    listening = head_start + survey.duration + survey.wavelet.period / 2
    return int((2 * time_down.min(axis=1) < listening).sum())


def _depth(ground: Ground, survey: Survey, interfaces: Floats, width: float) -> float:
    heard = _interfaces_heard(ground, survey, interfaces)
    deepest = max(interfaces[:heard].max(initial=0.0), survey.depths.max(), ground.heterogeneous_depth)
    depth = deepest + 0.6 * survey.wavelength(ground.materials.vs[heard])
    if survey.sh:  # the half-space's own wave grazes the absorber, unless its Fresnel zone is clear
        depth += 0.5 * np.sqrt(survey.wavelength(ground.half_space_vs) * width)
    return float(depth)


def _check_depth(depth: float, survey: Survey, interfaces: Floats) -> None:
    if survey.depths.max() > depth:
        raise InputError(
            f"a source or a receiver at {survey.depths.max():g} m lies below the solver's depth = {depth:g}. Deepen it."
        )
    deepest = interfaces.max(initial=0.0)
    if deepest > depth:
        note(
            "interface-below-grid",
            f"The solver's depth = {depth:g} m cuts off the interface at {deepest:g} m: it is not modelled.",
        )
