"""Fit the numbers of `inversion/logs.py` to measured logs, by maximum likelihood."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from groundroll.inversion import rock
from groundroll.inversion.engine.posterior import minus_2_ln_gaussian
from groundroll.inversion.logs import LogStatistics, depth_at, log_depth
from groundroll.modeling import LayeredModel, read_model

DATA = Path(os.environ.get("GROUNDROLL_DATA", Path(__file__).parents[2] / "shared" / "data"))
STEP = 0.25  # in `log_depth`: the inversion's thickest layers


def read_logs() -> list[LayeredModel]:
    return [read_model(path) for path in sorted((DATA / "vs-logs").glob("*.csv"))]


def layer_averages(log: LayeredModel) -> tuple[np.ndarray, np.ndarray]:
    """Depths, and ln Vs as a wave sees it: time-averaged. The half-space was not measured, and is left out."""
    edges = np.append(0, depth_at(np.arange(log_depth(0) + STEP, log_depth(log.top[-1]), STEP)))
    times = np.array([0] + [depth / log.average_vs(depth) for depth in edges[1:]])
    return (edges[1:] + edges[:-1]) / 2, np.log(np.diff(edges) / np.diff(times))


def ln_likelihood(statistics: LogStatistics, depth: np.ndarray, values: np.ndarray) -> float:
    """Of one log, under the mixture of soil alone and of soil on rock at each depth."""
    place = log_depth(depth)
    soil = statistics.mean(depth), statistics.spread**2 * np.exp(-np.abs(place[:, None] - place) / statistics.length)
    tops = np.append(0, (depth[1:] + depth[:-1]) / 2)
    parts = [soil, *(rock.under(tops, np.exp(values), layer).imposed(*soil) for layer in range(1, tops.size))]
    odds = np.append(1, rock.chances(tops)[1:])
    densities = [-minus_2_ln_gaussian(values - mean, covariance) / 2 for mean, covariance in parts]
    return float(logsumexp(densities, b=odds / odds.sum()))


def fitted(logs: Sequence[LayeredModel]) -> LogStatistics:
    """Of the soil. The numbers of rock are not fitted, since few of the logs reach it."""
    samples = [layer_averages(log) for log in logs]

    def minus_2_ln_likelihood(numbers: np.ndarray) -> float:
        return -2 * sum(ln_likelihood(LogStatistics(*numbers), *sample) for sample in samples)

    bounds = [(None, None), (None, None), (0.01, None), (0.01, None)]
    return LogStatistics(*minimize(minus_2_ln_likelihood, [5.5, 0.3, 0.5, 1.0], bounds=bounds).x.tolist())


if __name__ == "__main__":
    logs = read_logs()
    print(f"{len(logs)} logs:", ", ".join(f"{name} {value:.3f}" for name, value in fitted(logs)._asdict().items()))
