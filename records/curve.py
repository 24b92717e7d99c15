"""Dispersion points, measured or theoretical."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.arrays import Bools, Floats, Ints, frozen, frozen_column, require_positive
from ..core.display import Facts, brief, counted, findings_facts, span
from ..core.errors import InputError, suggestion
from ..core.findings import Finding, Findings, distinct, doubts_in
from ..core.limits import MAX_CURVE_POINTS, check_count

NO_MODE = -1
KINDS = ("phase", "group")
WAVES = ("rayleigh", "love")
_FIELDS = ("frequency", "velocity", "std", "mode", "kind", "wave", "confidence", "near_offset", "far_offset")


def require_choice(value: str, name: str, choices: Iterable[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} '{value}' is unknown. {suggestion(value, choices)}")


@brief
@dataclass(frozen=True, eq=False, init=False)
class Curve:
    """Read-only dispersion points of any mix of modes, kinds and waves. One value may stand for all points.

    Attributes:
        frequency: Hz.
        velocity: m/s.
        std: one standard deviation of the velocity, m/s; NaN where unknown.
        mode: 0 for the fundamental; `NO_MODE` for a pick that belongs to no single mode.
        kind: "phase" or "group".
        wave: "rayleigh" or "love".
        confidence: from 0 to 1, that the pick is a wave of the ground and has the right mode; NaN where unknown.
        findings: what was noted or doubted on the way to it.
        near_offset, far_offset: for an apparent velocity between two receivers, their distances from the source, m.
            They are NaN for any other pick.
    """

    frequency: Floats
    velocity: Floats
    std: Floats
    mode: Ints
    kind: NDArray[np.str_]
    wave: NDArray[np.str_]
    confidence: Floats
    findings: Findings
    near_offset: Floats
    far_offset: Floats

    def __init__(
        self,
        frequency: ArrayLike,
        velocity: ArrayLike,
        std: ArrayLike = np.nan,
        mode: ArrayLike = 0,
        kind: ArrayLike = "phase",
        wave: ArrayLike = "rayleigh",
        confidence: ArrayLike = np.nan,
        findings: Iterable[Finding] = (),
        near_offset: ArrayLike = np.nan,
        far_offset: ArrayLike = np.nan,
    ) -> None:
        object.__setattr__(self, "findings", distinct(findings))
        size = frozen(frequency, "frequency").size
        check_count(size, MAX_CURVE_POINTS, "curve points", "Thin the curve.")
        modes = frozen_column(mode, "mode", size)
        if (bad := modes[(modes != np.round(modes)) | (modes < NO_MODE) | (modes > 1e6)]).size:
            raise InputError(f"mode is {bad[0]:g}. Modes are whole numbers, from 0 for the fundamental.")
        dtypes = (np.float64, np.float64, np.float64, np.int64, np.str_, np.str_, np.float64, np.float64, np.float64)
        columns = (frequency, velocity, std, modes, kind, wave, confidence, near_offset, far_offset)
        for name, values, dtype in zip(_FIELDS, columns, dtypes, strict=True):
            object.__setattr__(self, name, frozen_column(values, name, size, dtype))
        require_positive(self.frequency, "frequency")
        require_positive(self.velocity, "velocity")
        require_positive(self.std[~np.isnan(self.std)], "std")
        if (bad := self.confidence[(self.confidence < 0) | (self.confidence > 1)]).size:
            raise InputError(f"confidence is {bad[0]:g}. It is a chance, from 0 to 1.")
        for name, choices in (("kind", KINDS), ("wave", WAVES)):
            for value in np.unique(getattr(self, name)):
                require_choice(str(value), name, choices)
        self._check_offsets()

    def _check_offsets(self) -> None:
        given = ~np.isnan(self.near_offset) | ~np.isnan(self.far_offset)
        for near, far in zip(self.near_offset[given], self.far_offset[given], strict=True):
            if not 0 < near < far < np.inf:
                raise InputError(
                    f"near_offset is {near:g} and far_offset is {far:g}. Give both, as the two receivers' distances "
                    "from the source, with the nearer one first."
                )
        if (self.kind[given] != "phase").any():
            raise InputError("near_offset and far_offset belong to a phase velocity. Leave them empty for others.")

    def __len__(self) -> int:
        return self.frequency.size

    def _facts(self) -> Facts:
        facts = findings_facts(self.findings) | {"picks": str(len(self))}
        for (wave, kind, mode), branch in self.branches():
            name = f"{wave.title()} {kind}, " + ("no mode" if mode == NO_MODE else f"mode {mode}")
            ranges = f"{span(branch.frequency, 'Hz')}, {span(branch.velocity, 'm/s')}"
            facts[name] = f"{counted(len(branch), 'pick')}, {ranges}"
        return facts

    @property
    def wavelength(self) -> Floats:
        """Velocity over frequency, m."""
        return self.velocity / self.frequency

    @property
    def is_apparent(self) -> Bools:
        """Whether each point is the apparent velocity of all waves between two receivers."""
        return np.isfinite(self.near_offset)

    @property
    def doubtful(self) -> bool:
        """Whether any of its findings is a doubt."""
        return bool(doubts_in(self.findings))

    def with_findings(self, findings: Iterable[Finding]) -> "Curve":
        """With these findings after its own."""
        return replace(self, findings=(*self.findings, *findings))

    def select(self, points: ArrayLike) -> "Curve":
        """The curve of some points, given by index or by mask."""
        index: NDArray[Any] = np.asarray(points)
        return replace(self, **{name: getattr(self, name)[index] for name in _FIELDS})

    def of_kind(self, kind: str) -> "Curve":
        """With every point called a phase velocity, or a group velocity."""
        return replace(self, kind=np.full(len(self), kind))

    def of_wave(self, wave: str) -> "Curve":
        """With every point called a Rayleigh wave, or a Love wave."""
        return replace(self, wave=np.full(len(self), wave))

    def of_mode(self, mode: ArrayLike) -> "Curve":
        """With this mode number for every point, or these for each."""
        return replace(self, mode=np.broadcast_to(mode, len(self)))

    def pairs(self) -> Iterator[tuple[tuple[float, float], "Curve"]]:
        """The two offsets of each pair of receivers, with its apparent velocities in order of frequency."""
        apparent = self.select(np.flatnonzero(self.is_apparent))
        for near, far in sorted(set(zip(apparent.near_offset.tolist(), apparent.far_offset.tolist(), strict=True))):
            index = np.flatnonzero((apparent.near_offset == near) & (apparent.far_offset == far))
            yield (near, far), apparent.select(index[np.argsort(apparent.frequency[index], kind="stable")])

    def branches(self) -> Iterator[tuple[tuple[str, str, int], "Curve"]]:
        """Each (wave, kind, mode) with its points, in order of frequency."""
        for wave, kind, mode in sorted(
            set(zip(self.wave.tolist(), self.kind.tolist(), self.mode.tolist(), strict=True))
        ):
            index = np.flatnonzero((self.wave == wave) & (self.kind == kind) & (self.mode == mode))
            yield (wave, kind, mode), self.select(index[np.argsort(self.frequency[index], kind="stable")])

    @staticmethod
    def join(curves: Iterable["Curve"]) -> "Curve":
        """All the points and findings of several curves."""
        parts = [Curve([], []), *curves]
        columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _FIELDS}
        return Curve(**columns, findings=[finding for part in parts for finding in part.findings])
