"""The scores that belong to one family of methods: virtual gathers, resolution, pairs, arrivals and arrays."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.special import j0

from ...core.arrays import Floats
from ...core.errors import GroundrollError
from ...core.findings import note
from ...methods import Measurement, spectra
from ...methods.curve_method import GROUP, LINE, PAIR, CurveMethod
from ...methods.group.tracks import arrivals
from ...methods.picking.peaks import peaks
from ...methods.spread import Spread
from ...modeling import Ground, Impacts, Receivers
from ...records import DispersionImage, Gather
from ...results.workings import Workings
from ..faults import with_noise
from ..running.identity import model_inputs
from ..running.store import fingerprint
from ..schema.scenario import MethodEntry, Scenario
from ..schema.sources import Shot, Traffic
from ..synthesis import solve
from .curves import Band
from .images import straight_ridge
from .truth import Truth

_GAPS = (1.0, 0.7, 0.5, 0.35, 0.25, 0.18, 0.13, 0.1, 0.075, 0.055, 0.04, 0.03, 0.02, 0.015)
_responses: dict[tuple[object, ...], Gather] = {}


@dataclass(frozen=True)
class Trial:
    """One method's measurement in one case, with what the scorer knows."""

    scenario: Scenario
    number: int
    ground: Ground
    clean: tuple[Gather, ...]  # the noise-free records of the method's own channels
    truth: Truth
    entry: MethodEntry
    method: CurveMethod
    band: Band
    measurement: Measurement
    errors: list[GroundrollError]  # takes any that the method raises while it is being scored

    def within(self, frequency: Floats) -> np.ndarray:
        return (frequency >= self.band[0]) & (frequency <= self.band[1])


def pair_truth(trial: Trial) -> Callable[[Floats], Floats] | None:
    """For a survey of one receiver pair, the truth is the noise-free pair's own curve, which need not be a mode."""
    clean, source = trial.clean, trial.scenario.source
    if trial.method.family is not PAIR or len(clean) > 1 or clean[0].x.size != 2 or not isinstance(source, Shot):
        return None
    pair = clean[0].select(np.argsort(clean[0].offset))
    size = fft.next_fast_len(4 * pair.data.shape[1], real=True)
    values, f = fft.rfft(pair.data, size), fft.rfftfreq(size, pair.dt)
    heard = f >= 0.06 * trial.scenario.wavelet.reference_frequency
    lag = np.unwrap(np.angle(values[0] * values[1].conj())[heard])
    early = f[heard] <= 2.5 * f[heard][0]
    lag -= 2 * np.pi * np.round(np.polyfit(f[heard][early], lag[early], 1)[1] / (2 * np.pi))  # no lag at 0 Hz
    return lambda frequency: (2 * np.pi * frequency * np.ptp(pair.offset) / np.interp(frequency, f[heard], lag))[None]


def _pair(trial: Trial) -> dict[str, float]:
    if (true := pair_truth(trial)) is None:
        return {}
    if not trial.measurement.panels:
        return {"phase_error": np.nan, "cycle_slip": 1.0}
    panel = trial.measurement.panels[0]
    lag, picks, turn = Workings.of(panel).lag, panel.curve, 2 * np.pi * np.ptp(panel.gather.offset)
    assert lag is not None
    f = lag.frequency[trial.within(lag.frequency)]
    error = np.angle(np.exp(1j * (lag.phase[trial.within(lag.frequency)] - turn * f / true(f)[0])))
    off = (turn * picks.frequency * (1 / picks.velocity - 1 / true(picks.frequency)[0]))[trial.within(picks.frequency)]
    return {
        "phase_error": float(np.degrees(np.sqrt(np.mean(error**2)))) if f.size else np.nan,
        "cycle_slip": float(not off.size or np.abs(off).max() > np.pi),
    }


def _true_response(trial: Trial, virtual: Gather) -> Gather:
    """What a blow at the virtual source would have recorded."""
    random = trial.scenario.model.is_random and (trial.scenario.seed, trial.scenario.series, trial.number)
    key = (
        fingerprint(trial.scenario, {"model", "solver", "source"}, model_inputs(trial.scenario)),
        random,
        virtual.source_x,
        virtual.x.tobytes(),
        virtual.data.shape,
        virtual.dt,
    )
    if key not in _responses:
        if len(_responses) > 16:
            _responses.clear()
        lead = -trial.scenario.wavelet.start
        y = 0.0 if virtual.y is None else virtual.y
        receivers = Receivers(virtual.x, virtual.dt, virtual.data.shape[1] * virtual.dt + lead, -lead, y)
        blow = Impacts(virtual.source_x or 0.0, trial.scenario.wavelet, y=virtual.source_y)
        (_responses[key],) = solve(trial.scenario, trial.ground, [blow], [receivers])
    return _responses[key]


def _virtual(trial: Trial) -> dict[str, float]:
    source = trial.scenario.source
    if "interferometry" not in trial.entry.options or not isinstance(source, Traffic):
        return {}
    if not trial.measurement.panels:
        return dict.fromkeys(("crosstalk", "likeness", "straight_ridge"), np.nan)
    gather, f = trial.measurement.panels[0].gather, np.linspace(*trial.band, 80)
    values, true = spectra(gather, f), spectra(_true_response(trial, gather), f)
    alike = np.abs(np.sum(values * true.conj(), axis=1)) / np.maximum(
        np.linalg.norm(values, axis=1) * np.linalg.norm(true, axis=1), 1e-300
    )
    # Waves that come towards the virtual source have negative wavenumber. Each frequency counts by its energy, as it
    # does in the gather that one sees. Its spectrum is all that tells deconvolution from correlation.
    offset = gather.offset
    k = np.linspace(0, np.pi / np.median(np.diff(np.sort(offset))), 4 * offset.size)
    windowed = values * np.sin(np.pi * (offset - offset.min()) / np.ptp(offset)) ** 0.5
    leaving, coming = (
        np.sum(np.abs(windowed @ np.exp(sign * 1j * offset[:, None] * k)) ** 2, axis=1) for sign in (1, -1)
    )
    image, beam = trial.measurement.panels[0].image, Spread.of(gather).beam
    return {
        "crosstalk": float(coming.sum() / max(leaving.sum() + coming.sum(), 1e-300)),
        "likeness": float(alike.mean()),
        "straight_ridge": straight_ridge(image, trial.band, trial.truth.velocity, beam) if image else np.nan,
    }


def smallest_gap(trial: Trial) -> dict[str, float]:
    """Two equal waves, the slower at mode 0's velocity, with the scenario's wavelet, spreading and noise."""
    f, source, method = trial.scenario.score.gap_frequency, trial.scenario.source, trial.method
    if f is None or not isinstance(source, Shot) or method.family is not LINE:
        return {}
    line, slow = trial.clean[0], float(trial.truth.velocity(np.array([f]), count=1)[0, 0])
    if np.isnan(slow):
        return {"smallest_gap": np.nan}
    bins, parameters = fft.rfftfreq(line.data.shape[1], line.dt), dict(method.settings(trial.entry.options).own)
    turned = np.exp(2j * np.pi * trial.scenario.random_stream(trial.number, "gap").random())
    spreading = np.maximum(line.offset[:, None], 1e-3) ** (-0.5 * (trial.scenario.solver.load == "point"))
    velocity, smallest = slow * np.geomspace(0.7, 2.6, 400), 1.0
    for gap in _GAPS:
        waves = [np.exp(-2j * np.pi * bins * (line.offset[:, None] / c - line.t0)) for c in (slow, slow * (1 + gap))]
        data = fft.irfft(
            (waves[0] + turned * waves[1]) * spreading * trial.scenario.wavelet.spectrum(bins), line.data.shape[1]
        )
        try:
            image = method.function(
                with_noise(trial.scenario, trial.number, (replace(line, data=data),))[0],
                np.array([f]),
                velocity,
                **parameters,
            )
        except GroundrollError as error:
            note("score-missing", f"There is no smallest_gap: {error}")
            trial.errors.append(error)
            return {"smallest_gap": np.nan}
        if not isinstance(image, DispersionImage):
            return {}
        found = np.sort(peaks(image.velocity, image.amplitude[0])[:2]) / slow - 1
        if found.size < 2 or np.abs(found - [0, gap]).max() > gap / 3:
            break
        smallest = gap
    return {"smallest_gap": smallest}


def _separation(trial: Trial) -> dict[str, float]:
    """Each mode must have a peak of its own, nearer to it than a third of the way to the other, and within 15 %."""
    method = trial.method
    asked_for_both = method.family is LINE and 1 in method.settings(trial.entry.options).limits.modes
    if method.family is not GROUP and not asked_for_both:
        return {}
    image = trial.measurement.panels[0].image if trial.measurement.panels else None
    if image is None:
        return {"separation": np.nan}
    true, found = 1 / trial.truth.velocity(image.frequency, image.kind, 2), []
    for row in np.flatnonzero(trial.within(image.frequency) & np.isfinite(true).all(axis=0)).tolist():
        miss = np.abs(arrivals(image, row)[:, :1] - true[:, row]).min(axis=0, initial=np.inf)
        found.append((miss < np.minimum(np.ptp(true[:, row]) / 3, 0.15 * true[:, row])).all())
    return {"separation": float(np.mean(found)) if found else np.nan}


def _beams(trial: Trial) -> dict[str, float]:
    if trial.method.workings != "beams":
        return {}
    beams = Workings.of(trial.measurement.panels[0]).beams if trial.measurement.panels else None
    if not beams or (inside := trial.within(beams.frequency)).sum() < 2:
        return {"velocity_scatter": np.nan, "directionality": np.nan}
    logs, arrows = np.log(beams.velocity[inside]), np.exp(1j * np.radians(beams.back_azimuth[inside]))
    scatter = np.median(np.abs(logs - np.median(logs, axis=1, keepdims=True)), axis=1) / 0.6745
    return {"velocity_scatter": float(np.median(scatter)), "directionality": float(np.abs(arrows.mean()))}


def _spac(trial: Trial) -> dict[str, float]:
    if trial.method.workings != "spac" or trial.truth.wave == "love":
        return {}
    spac = Workings.of(trial.measurement.panels[0]).spac if trial.measurement.panels else None
    if not spac or (inside := trial.within(spac.frequency)).sum() < 2:
        return {"j0_rms": np.nan, "roughness": np.nan}
    f = spac.frequency
    k = 2 * np.pi * f / trial.truth.velocity(f, count=1)[0]
    error = np.array([ring.real - j0(k[:, None] * ring.distance).mean(axis=1) for ring in spac.rings])
    rough = (error - uniform_filter1d(error, 5, mode="nearest"))[:, f >= np.median(f)]
    return {"j0_rms": float(np.sqrt(np.mean(error[:, inside] ** 2))), "roughness": float(np.sqrt(np.mean(rough**2)))}


def diagnose(trial: Trial) -> dict[str, float]:
    """Every score of the method's family over the band, with NaN for any that it gave nothing for."""
    return {
        name: value for family in (_virtual, _pair, _separation, _beams, _spac) for name, value in family(trial).items()
    }
