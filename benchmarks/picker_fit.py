"""Fits the picker's four models to synthetic shots, and writes their coefficients to methods/picking/fitted.json."""

import argparse
import json
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from picker_sites import MISHAPS, Shot, altered_shot, mishap_shot, random_shot, scenario_shot
from scipy.optimize import minimize
from scipy.special import expit, log_softmax

from groundroll.core.findings import holding
from groundroll.methods.channels import without_cut_off
from groundroll.methods.line.faulty import mended
from groundroll.methods.options import Limits
from groundroll.methods.picking import network
from groundroll.methods.picking.doubt import curve_quantities
from groundroll.methods.picking.fundamental import judged
from groundroll.methods.picking.higher_modes import HIGHEST_MODE, mode_quantities
from groundroll.methods.picking.quantities import wave_quantities
from groundroll.methods.picking.reading import Reading
from groundroll.methods.picking.ridges import RIGHT, Ridge
from groundroll.methods.picking.spurious import Sifted
from groundroll.methods.shots import positions
from groundroll.records import InputError, MeasurementError

WRONG_SHARE = 0.2  # of its picks that may be off before a curve is wrong
LEAST_BAND = 0.5  # octaves; a shorter curve is of no use, even if its picks are right
EVERY = 4  # waves; neighbours on a ridge say the same
HIDDEN = 16
MEMBERS = 3  # networks whose outputs are averaged, since one alone depends much on where its fit started
DECAY = 3e-4
BLUR = 0.2  # of each input's std, added as noise, since real records are never quite like these
FREEDOM = 4  # of Student's t, which describes the errors
T_TO_NORMAL = 2.132 / 1.645  # the ratio of the two distributions' 90 % intervals

Loss = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


class Case(NamedTuple):
    shot: Shot
    sifted: Sifted
    measured: Sequence[network.Quantities] = ()


def case_of(shot: Shot) -> Case | None:
    """None if the record is refused."""
    with holding():
        try:
            gather = positions(shot.gathers, Limits(), least=6)[0]
            sifted = mended(without_cut_off(gather))
            return Case(shot._replace(gathers=[]), sifted, wave_quantities(sifted))
        except (InputError, MeasurementError):
            return None


def true_modes(ridge: Ridge, shot: Shot) -> tuple[np.ndarray, np.ndarray]:
    """Each wave's mode, or -1 if it is on none; and its error. Modes within 2 % of mode 0 count as that."""
    error = np.nan_to_num(ridge.smooth_velocity / shot.true(ridge.frequency) - 1, nan=np.inf)
    mode = np.where(np.abs(error[0]) < 0.02, 0, np.abs(error).argmin(axis=0))
    own = error[mode, np.arange(len(ridge))]
    return np.where(np.abs(own) < np.clip(0.6 * ridge.beam / ridge.k, RIGHT, 0.25), mode, -1), own


def is_right(ridge: Ridge, shot: Shot) -> bool:
    close = np.abs(ridge.velocity / shot.true(ridge.frequency)[0] - 1) <= RIGHT
    return bool(np.average(~close, weights=ridge.frequency) <= WRONG_SHARE)


def logistic(output: np.ndarray, truth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """This and the next two give minus the log likelihood of each case, and its derivative by the outputs."""
    return np.logaddexp(0, output[:, 0]) - truth * output[:, 0], expit(output) - truth[:, None]


def multinomial(output: np.ndarray, truth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    log_chance = log_softmax(output, axis=1)
    chosen = truth[:, None] == np.arange(output.shape[1])
    return -log_chance[chosen], np.exp(log_chance) - chosen


def student(output: np.ndarray, error: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The output is the logarithm of a standard deviation. No survey's geometry is better than 0.2 %."""
    squared = (error**2 + 0.002**2) * (T_TO_NORMAL * np.exp(-output[:, 0].astype(float).clip(min=-100))) ** 2 / FREEDOM
    loss = output[:, 0] + (FREEDOM + 1) / 2 * np.log1p(squared)
    return loss, (1 - (FREEDOM + 1) * squared / (1 + squared))[:, None]


def fit(rows: Sequence[network.Quantities], truth: np.ndarray, loss: Loss, sizes: Sequence[int], seed: int = 0) -> dict:
    """A network with layers of these sizes, by maximum likelihood. A linear one may only count a quantity against."""
    table = {name: np.concatenate([row[name] for row in rows]) for name in rows[0]}
    inputs = {name: [*np.quantile(v, [0.001, 0.999]), v.mean(), v.std()] for name, v in table.items()}
    x = network.Network(inputs, []).standardised(table).astype(np.float32)
    rng = np.random.default_rng(seed)
    if len(sizes) > 1:
        x += BLUR * rng.standard_normal(x.shape, dtype=np.float32)
    shapes = list(zip(np.array([len(inputs), *sizes[:-1]]) + 1, sizes, strict=True))
    ends = np.cumsum([rows * columns for rows, columns in shapes])

    def layers_of(flat: np.ndarray) -> list[np.ndarray]:
        return [part.reshape(shape) for part, shape in zip(np.split(flat, ends[:-1]), shapes, strict=True)]

    def cost(flat: np.ndarray) -> tuple[float, np.ndarray]:
        layers = layers_of(flat.astype(np.float32))
        values = [x]
        for layer in layers[:-1]:
            values.append(np.tanh(values[-1] @ layer[:-1] + layer[-1]))
        each, back = loss(values[-1] @ layers[-1][:-1] + layers[-1][-1], truth)
        total = each.mean(dtype=float)
        back = (back / len(x)).astype(np.float32)
        slopes = []
        for layer, value in zip(layers[::-1], values[::-1], strict=True):
            total += DECAY * np.sum(layer[:-1] ** 2, dtype=float)
            slopes.append(np.vstack([value.T @ back + 2 * DECAY * layer[:-1], back.sum(axis=0)]).ravel())
            if value is not x:
                back = back @ layer[:-1].T * (1 - value**2)
        return total, np.concatenate(slopes[::-1]).astype(float)

    start = 0.1 * rng.standard_normal(ends[-1])
    bounds = [(None, 0)] * len(inputs) + [(None, None)] if len(sizes) == 1 else None
    best = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": 400})
    if np.abs(best.jac[-sizes[-1] :]).max() > 0.01:
        raise RuntimeError(f"the fit stopped short of a minimum: {best.message}")
    print(f"{len(x)} cases, {ends[-1]} coefficients: cost {best.fun:.4f}")
    return {
        "inputs": {name: np.round(values, 5).tolist() for name, values in inputs.items()},
        "layers": [layer.round(4).tolist() for layer in layers_of(best.x)],
    }


def fit_averaged(rows: Sequence[network.Quantities], truth: np.ndarray, loss: Loss, outputs: int) -> dict:
    """The mean of several networks, which is one network with all their hidden units."""
    members = [fit(rows, truth, loss, [HIDDEN, outputs], seed) for seed in range(MEMBERS)]
    hidden = np.hstack([member["layers"][0] for member in members])
    last = np.array([member["layers"][1] for member in members]) / MEMBERS
    output = np.vstack([*last[:, :-1], last[:, -1].sum(axis=0)])
    return {"inputs": members[0]["inputs"], "layers": [hidden.tolist(), output.round(4).tolist()]}


def store(models: dict) -> None:
    """With one input, or one row of a layer, to a line."""
    text = json.dumps(models, separators=(", ", ": "))
    network.FILE.write_text(text.replace("], ", "],\n").replace("}, ", "},\n") + "\n", encoding="utf-8")
    network.fitted.cache_clear()


def _some(quantities: network.Quantities, which: np.ndarray) -> network.Quantities:
    return {name: values[which] for name, values in quantities.items()}


def fit_waves(cases: Iterable[Case]) -> dict:
    rows, modes, errors = [], [], []
    for shot, sifted, measured in cases:
        for ridge, quantities in zip(sifted.candidates, measured, strict=True):
            mode, error = true_modes(ridge, shot)
            rows.append(_some(quantities, np.s_[::EVERY]))
            modes.append(mode[::EVERY])
            errors.append(error[::EVERY])
    mode, error = np.concatenate(modes), np.concatenate(errors)
    on_a_mode = [_some(row, each >= 0) for row, each in zip(rows, modes, strict=True)]
    return {
        "mode 0": fit_averaged(rows, (mode == 0).astype(np.float32), logistic, 1),
        "error": fit(on_a_mode, error[mode >= 0], student, [HIDDEN, 1]),
    }


def _readings(cases: Iterable[Case]) -> list[tuple[Reading, Shot]]:
    """These need the models of the waves."""
    readings = [(Reading(sifted, judged(sifted.candidates, measured)), shot) for shot, sifted, measured in cases]
    return [(reading, shot) for reading, shot in readings if len(reading.fundamental)]


def fit_curves(readings: Sequence[tuple[Reading, Shot]]) -> dict:
    rows = [curve_quantities(reading.fundamental, reading.sifted) for reading, _ in readings]
    right = [
        is_right(each.fundamental, shot) and each.fundamental.octaves.sum() >= LEAST_BAND for each, shot in readings
    ]
    return {"curve": fit(rows, np.array(right, dtype=float), logistic, [1])}


def fit_higher_modes(cases: Iterable[Case]) -> dict:
    rows, modes = [], []
    for reading, shot in _readings(cases):
        for ridge in reading.others[0] if is_right(reading.fundamental, shot) else ():
            mode = true_modes(ridge, shot)[0][::EVERY]
            rows.append(_some(mode_quantities(ridge, reading.others[0], reading.fundamental), np.s_[::EVERY]))
            modes.append(np.where((mode > 0) & (mode <= HIGHEST_MODE), mode, 0))
    return {"higher modes": fit_averaged(rows, np.concatenate(modes), multinomial, HIGHEST_MODE + 1)}


def _sound(cases: Iterable[Case]) -> list[Case]:
    """Those whose waves can be told from the true modes."""
    return [case for case in cases if case.shot.family not in MISHAPS[1:]]


def unseen_readings(cases: Sequence[Case]) -> list[tuple[Reading, Shot]]:
    """A model is too sure of the shots that it was fitted to. So each half is read with models fitted to the other."""
    order = np.random.default_rng(0).permutation(len(cases))
    halves = [[cases[number] for number in half] for half in np.array_split(order, 2)]
    readings = []
    for seen, unseen in (halves, halves[::-1]):
        store(fit_waves(_sound(seen)))
        readings += _readings(unseen)
    return readings


def fit_all(cases: Sequence[Case]) -> None:
    curves = fit_curves(unseen_readings(cases))
    waves = fit_waves(_sound(cases))
    store(waves)
    store(waves | curves | fit_higher_modes(_sound(cases)))


def made(maker: Callable[..., Shot], *arguments: object) -> Case | None:
    with holding():
        return case_of(maker(*arguments))


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    jobs = [(random_shot, 1, number) for number in range(1500)]
    jobs += [(altered_shot, 6, number) for number in range(600)]
    jobs += [(mishap_shot, 2, number) for number in range(150)]
    jobs += [(scenario_shot, "rough-sites", 3, number, True) for number in range(600)]
    jobs += [(scenario_shot, "field-trial", 4, number, True) for number in range(200)]
    jobs += [(scenario_shot, "rough-sites", 11, number) for number in range(96)]
    jobs += [(scenario_shot, "field-trial", 12, number) for number in range(48)]
    with ProcessPoolExecutor() as pool:
        futures = [pool.submit(made, *job) for job in jobs]
        fit_all([case for future in futures if (case := future.result())])
