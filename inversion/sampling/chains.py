"""BayesBay's reversible-jump Markov chains, on a `Posterior`."""

import random
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...core.errors import InputError
from .cells import Cells, Posterior

_FEWEST, _MOST = 2, 20  # cells; every number between is as likely beforehand
_FIRST = 8  # cells
_NAMES = ("log_vs", "ratio")
# The spreads of a step in a site and in a score: small where the problem is far from linear, large where it is not.
_STEPS = ((0.01, 0.25), (0.05, 1.0))
DRAWS = 250  # kept from each chain
_ONE_AT_A_TIME = threading.Lock()


def require_bayesbay() -> Any:
    try:
        import bayesbay
    except ImportError:
        raise InputError(
            "method = 'sampling' needs BayesBay, which is not installed. Run: pip install 'groundroll[sampling]'"
        ) from None
    return bayesbay


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """BayesBay draws from the two global generators, which belong to the caller."""
    with _ONE_AT_A_TIME:
        saved = random.getstate(), np.random.get_state()  # noqa: NPY002
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        try:
            yield
        finally:
            random.setstate(saved[0])
            np.random.set_state(saved[1])  # noqa: NPY002


def _moves(bayesbay: Any, names: Sequence[str]) -> tuple[list[Any], list[float]]:
    """Births, deaths and changes at each size of step, with their weights."""
    moves: list[Any] = []
    weights: list[float] = []
    for site_step, step in _STEPS:
        priors = [bayesbay.prior.GaussianPrior(name, 0.0, 1.0, step) for name in names]
        limits = {"n_dimensions_min": _FEWEST, "n_dimensions_max": _MOST}
        line = bayesbay.discretization.Voronoi1D(
            "cells", 0.0, 1.0, site_step, parameters=priors, birth_from="prior", **limits
        )
        moves, weights = moves + line.perturbation_funcs, weights + line.perturbation_weights
    return moves, weights


def _nothing(chain: Any) -> None:
    """BayesBay needs something to call around each step."""


def run_chain(posterior: Posterior, number: int, advanced: Callable[[float], None]) -> list[Cells]:
    """`DRAWS` models from a chain, after its first quarter. Each chain starts with other sites."""
    bayesbay, options, names = require_bayesbay(), posterior.parameters.options, _NAMES[: posterior.rows]

    def cells_of(state: Any) -> Cells:
        return Cells(state["cells"]["discretization"], np.array([state["cells"][name] for name in names]))

    def log_weight(state: Any) -> float:
        if not state.saved_in_cache("weight"):
            state.save_to_cache("weight", posterior.log_weight(cells_of(state)))
        return float(state.load_from_cache("weight"))

    rng = np.random.default_rng([options.seed, number])
    first = posterior.first((np.arange(_FIRST) + rng.random(_FIRST)) / _FIRST)
    line = {"discretization": first.sites} | dict(zip(names, first.scores, strict=True))
    state, draws = bayesbay.State({"cells": bayesbay.ParameterSpaceState(_FIRST, line)}), []
    stretches = np.diff(np.linspace(0, options.samples, DRAWS * 4 // 3 + 1).round().astype(int))
    with _seeded(int(rng.integers(2**32))):
        likelihood = bayesbay.likelihood.LogLikelihood(log_like_func=log_weight)
        chain = bayesbay.BaseMarkovChain(number, state, *_moves(bayesbay, names), likelihood, on_forward_error="raise")
        for steps in stretches:
            chain.advance_chain(steps, options.samples, verbose=False, begin_iteration=_nothing, end_iteration=_nothing)
            draws.append(cells_of(chain.current_state))
            advanced(len(draws) / stretches.size)
    return draws[-DRAWS:]
