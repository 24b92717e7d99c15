"""Flat layers over a half-space."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats, frozen, frozen_column, require_positive
from ...core.display import Facts, brief, findings_facts, listed
from ...core.errors import InputError, concerning, wrong_type
from ...core.findings import Finding, Findings, distinct, doubts_in
from ...core.limits import MAX_LAYERS, check_count
from .attenuation import dispersion_exponent

MAX_DAMPING = 0.25


def vp_from_poisson(vs: ArrayLike, poisson: ArrayLike) -> Floats:
    ratio = np.asarray(poisson, dtype=float)
    if (bad := ratio[~((ratio > -1) & (ratio < 0.5))]).size:
        raise InputError(f"poisson is {bad[0]:g}. It must be below 0.5 and above -1; soils lie from 0.2 to 0.499.")
    return np.asarray(np.asarray(vs) * np.sqrt((2 - 2 * ratio) / (1 - 2 * ratio)))


class Properties(NamedTuple):
    """Arrays of one shape: Vp and Vs in m/s, density in kg/m³, and the damping ratio 1/(2Q)."""

    vp: Floats
    vs: Floats
    density: Floats
    damping: Floats


def check_material(vp: float, vs: float, density: float, damping: float, may_be_water: bool) -> None:
    if vs == 0 and not may_be_water:
        raise InputError("vs = 0 is water, which may only be the first layer, with solid ground below it.")
    if vs != 0:
        require_positive(vs, "vs")
    require_positive(vp, "vp")
    require_positive(density, "density")
    if (slowest := vs or vp) <= 10:
        raise InputError(f"{'vs' if vs else 'vp'} = {slowest:g} looks like km/s. Give velocities in m/s, above 10.")
    if vp <= vs * np.sqrt(4 / 3):
        raise InputError(
            f"vs = {vs:g} is too high for vp = {vp:g}: in a solid, Vp is more than 1.155 times Vs. "
            "Check that the two are not swapped, and that both are in m/s."
        )
    if density < 30:
        raise InputError(f"density = {density:g} looks like g/cm³. Give it in kg/m³, such as 1800.")
    if vp > 20_000 or density > 25_000:
        raise InputError(f"vp = {vp:g} with density = {density:g} is beyond any material. Use m/s and kg/m³.")
    if not 0 <= damping <= MAX_DAMPING:
        raise InputError(f"damping = {damping:g} is outside 0 to {MAX_DAMPING}. Give the ratio 1/(2Q): 0.02 for 2 %.")


@brief
@dataclass(frozen=True, eq=False, init=False)
class LayeredModel:
    """Read-only layers from the surface down; the last is the half-space.

    A first layer with a Vs of 0 is water. Depths are then below its bed, so its own top is negative.

    Attributes:
        thickness: m. The half-space's is 0, and may be left out.
        vp, vs: m/s.
        density: kg/m³. One value may stand for all layers.
        damping: the ratio 1/(2Q), the same for P and S. One value may stand for all layers.
        findings: the doubts of the file or the profile that it came from.
        reference_frequency: Hz, at which the velocities hold, if that is known. Damped ground is faster at higher ones.
    """

    thickness: Floats
    vp: Floats
    vs: Floats
    density: Floats
    damping: Floats
    findings: Findings
    reference_frequency: float | None

    def __init__(
        self,
        thickness: ArrayLike,
        vp: ArrayLike,
        vs: ArrayLike,
        density: ArrayLike,
        damping: ArrayLike = 0.0,
        *,
        findings: Iterable[Finding] = (),
        reference_frequency: float | None = None,
    ) -> None:
        if reference_frequency is not None:
            require_positive(reference_frequency, "reference_frequency")
        object.__setattr__(self, "reference_frequency", reference_frequency and float(reference_frequency))
        object.__setattr__(self, "findings", distinct(findings))
        count = frozen(vs, "vs").size
        if count == 0:
            raise InputError("the model has no layers. Give at least the half-space.")
        check_count(count, MAX_LAYERS, "layers", "Merge thin layers.")
        if frozen(thickness, "thickness").size == count - 1:
            thickness = np.append(thickness, 0.0)
        given = {"thickness": thickness, "vp": vp, "vs": vs, "density": density, "damping": damping}
        for name, values in given.items():
            object.__setattr__(self, name, frozen_column(values, name, count))
        for i in range(count):
            with concerning(f"layer {i + 1}"):
                if i < count - 1:
                    require_positive(self.thickness[i], "thickness")
                elif self.thickness[i] != 0:
                    raise InputError(
                        f"the last layer is the half-space, but its thickness is {self.thickness[i]:g}. "
                        "Set it to 0, or add the half-space below."
                    )
                check_material(self.vp[i], self.vs[i], self.density[i], self.damping[i], i == 0 < count - 1)

    def _facts(self) -> Facts:
        return findings_facts(self.findings) | {
            "layers": f"{len(self)}, with the half-space",
            "thickness": listed(self.thickness[:-1], "m"),
            "vs": listed(self.vs, "m/s"),
            "vp": listed(self.vp, "m/s"),
            "density": listed(self.density, "kg/m³"),
            "damping": listed(100 * self.damping, "%") if self.damping.any() else "",
            "holds at": f"{self.reference_frequency:g} Hz" if self.reference_frequency else "",
        }

    def __len__(self) -> int:
        return self.vs.size

    @property
    def doubtful(self) -> bool:
        """Whether any of its findings is a doubt."""
        return bool(doubts_in(self.findings))

    def with_findings(self, findings: Iterable[Finding]) -> "LayeredModel":
        """With these findings after its own."""
        more = tuple(findings)
        return replace(self, findings=self.findings + more) if more else self

    def at(self, frequency: float) -> "LayeredModel":
        """With the velocities that it has at another frequency, Hz. One with no reference frequency has the same."""
        if self.reference_frequency is None:
            return self
        factor = (frequency / self.reference_frequency) ** dispersion_exponent(self.damping)
        return replace(self, vp=self.vp * factor, vs=self.vs * factor, reference_frequency=frequency)

    @property
    def water_depth(self) -> float:
        """m; 0 on land."""
        return float(self.thickness[0]) if self.vs[0] == 0 else 0.0

    @property
    def top(self) -> Floats:
        """The depth of each layer's top, m."""
        if self.water_depth:
            return np.concatenate([[-self.water_depth, 0.0], np.cumsum(self.thickness[1:-1])])
        return np.concatenate([[0.0], np.cumsum(self.thickness[:-1])])

    def layer_at(self, depth: ArrayLike) -> np.ndarray:
        """The index of the layer at each depth; an interface belongs to the layer below."""
        return np.asarray(np.maximum(np.searchsorted(self.top, depth, side="right") - 1, 0))

    def within(self, depth: float) -> Floats:
        """How much of each layer lies between the ground's surface and `depth`, m."""
        return np.asarray(np.diff(np.clip(np.append(self.top, np.inf), 0, depth)))

    def average_vs(self, depth: float) -> float:
        """Time-averaged Vs from the surface to `depth`, m/s. At 30 m this is Vs30."""
        require_positive(depth, "depth")
        solid = self.vs > 0
        return float(depth / np.sum(self.within(depth)[solid] / self.vs[solid]))


def require_model(given: object, subject: str) -> None:
    if not isinstance(given, LayeredModel):
        advice = "A profile has one as its .model, and read_model reads a file."
        raise wrong_type(given, subject, "a LayeredModel", advice)
