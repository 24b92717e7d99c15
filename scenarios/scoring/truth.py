"""What the scorer knows and the methods do not."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...core.arrays import Floats
from ...modeling import Ground, LayeredModel
from ...modeling.modal.theory import Modes, layer_rows, solve_modes
from ...records import Gather
from ..schema.scenario import Scenario
from ..schema.sources import Ambient, Vibroseis

MODES = 6


@lru_cache(maxsize=256)
def _solved(rows: bytes, frequency: bytes, count: int, wave: str, reference: float | None) -> Modes:
    model = LayeredModel(*np.frombuffer(rows).reshape(5, -1))
    return solve_modes(model, np.frombuffer(frequency), count, wave, reference, step=1.02)


@dataclass(frozen=True)
class Truth:
    """The ground below a spread, and the frequency at which its velocities hold.

    Where it varies, `model` is the column in the middle, and the true curve is that of the mean slowness of `columns`.
    """

    model: LayeredModel
    columns: tuple[LayeredModel, ...]
    reference: float | None
    wave: str = "rayleigh"

    @staticmethod
    def at(scenario: Scenario, ground: Ground, left: float, right: float, wave: str = "rayleigh") -> "Truth":
        model = ground.column((left + right) / 2)
        places = left + (right - left) * (np.arange(21) + 0.5) / 21
        columns = (model,) if ground.is_flat or left == right else tuple(map(ground.column, places))
        return Truth(model, columns, scenario.reference_frequency, wave)

    def modes(self, frequency: Floats, count: int = MODES) -> Modes:
        return _modes(self.model, frequency, count, self.wave, self.reference)

    def velocity(self, frequency: Floats, kind: str = "phase", count: int = MODES) -> Floats:
        """Modes × frequencies."""
        solved = [_modes(column, frequency, count, self.wave, self.reference) for column in self.columns]
        return np.asarray(1 / np.mean([1 / (m.phase if kind == "phase" else np.abs(m.group)) for m in solved], axis=0))


def _modes(model: LayeredModel, frequency: Floats, count: int, wave: str, reference: float | None) -> Modes:
    rows = np.vstack([layer_rows(model), model.damping]).tobytes()  # trials repeat the same question
    return _solved(rows, np.asarray(frequency, dtype=np.float64).tobytes(), count, wave, reference)


def extremes(scenario: Scenario, ground: Ground, left: float, right: float, wave: str) -> list[Truth]:
    """The slowest and the fastest column between two places; none where the ground there is flat."""
    x = np.unique(np.clip(np.append(ground.telling_positions(), [left, right]), left, right))
    depths = ground.depths(x)
    deepest = depths.max(initial=0.0)
    if ground.is_heterogeneous:
        x = np.union1d(x, np.linspace(left, right, 21))
        deepest = max(deepest, ground.heterogeneous_depth)
    elif not np.ptp(depths, axis=1).any():
        return []
    speed = [ground.column(at).average_vs(deepest + 1) for at in x]
    return [Truth.at(scenario, ground, x[i], x[i], wave) for i in (np.argmin(speed), np.argmax(speed))]


def default_band(scenario: Scenario, truth: Truth, gather: Gather) -> tuple[float, float]:
    """Where the source has energy, and mode 0 is longer than two receiver spacings and shorter than half the line."""
    source = scenario.source
    if isinstance(source, Ambient | Vibroseis):
        low, high = source.band
    else:
        low, high = np.array([0.4, 2.0]) * scenario.wavelet.reference_frequency
    place = gather.x + 1j * (0 if gather.y is None else gather.y)
    apart = np.abs(place[:, None] - place)[np.triu_indices(place.size, 1)]
    frequency = np.geomspace(low, high, 60)
    wavelength = truth.velocity(frequency, count=1)[0] / frequency
    longest = apart.max(initial=0) * (3 if isinstance(source, Ambient) else 0.5)
    usable = frequency[(wavelength > 2 * apart.min(initial=np.inf)) & (wavelength < longest)]
    if usable.size >= 5:
        low, high = usable[0], usable[-1]
    return float(f"{low:.3g}"), float(f"{high:.3g}")
