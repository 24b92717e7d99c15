"""BayesBay's reversible-jump Markov chains, on a `Posterior`."""

import random
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...core.errors import InputError
from .cells import Cells, Posterior

_FEWEST, _MOST = 2, 20  # cells; every number between is as likely beforehand
_FIRST = 10  # cells
_LAYOUTS = 300  # that are tried for a chain's start
_NAMES = ("log_vs", "ratio")
# The spreads of a step in a site and in a score: small where the problem is far from linear, large where it is not.
_STEPS = ((0.01, 0.25), (0.05, 1.0))
STEPS_APART = 25  # of two draws
_KEPT = 250  # draws of each chain
_NEVER = 2**62  # the step from which BayesBay would keep states of its own
_ONE_AT_A_TIME = threading.Lock()


def require_bayesbay() -> Any:
    try:
        import bayesbay
    except ImportError:
        raise InputError(
            "method = 'sampling' needs the extra groundroll[sampling], which is not installed. In groundroll's folder, "
            "run: pip install '.[sampling]'. That builds BayesBay, and needs a C++ compiler."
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


def _start(posterior: Posterior, rng: np.random.Generator) -> Cells:
    """Cells that cannot show the ground's interfaces have large scores, and would trap a chain at a poor fit."""
    layouts = (posterior.first(np.sort(rng.random(_FIRST))) for _ in range(_LAYOUTS))
    return min(layouts, key=lambda cells: float(np.sum(cells.scores[0] ** 2)))


class Chain:
    """Each starts with other sites."""

    def __init__(self, posterior: Posterior, number: int) -> None:
        bayesbay, self.posterior, self.names = require_bayesbay(), posterior, _NAMES[: posterior.rows]
        self.rng = np.random.default_rng([posterior.parameters.options.seed, number])
        self.draws: list[Cells] = []
        first = _start(posterior, self.rng)
        line = {"discretization": first.sites} | dict(zip(self.names, first.scores, strict=True))
        state = bayesbay.State({"cells": bayesbay.ParameterSpaceState(_FIRST, line)})
        likelihood = bayesbay.likelihood.LogLikelihood(log_like_func=self._log_weight)
        moves = _moves(bayesbay, self.names)
        self.chain = bayesbay.BaseMarkovChain(number, state, *moves, likelihood, on_forward_error="raise")

    def _cells(self, state: Any) -> Cells:
        return Cells(state["cells"]["discretization"], np.array([state["cells"][name] for name in self.names]))

    def _log_weight(self, state: Any) -> float:
        if not state.saved_in_cache("weight"):
            state.save_to_cache("weight", self.posterior.log_weight(self._cells(state)))
        return float(state.load_from_cache("weight"))

    def draw(self) -> None:
        """Take `STEPS_APART` steps, and keep where they end."""
        with _seeded(int(self.rng.integers(2**32))):
            self.chain.advance_chain(
                STEPS_APART, _NEVER, verbose=False, begin_iteration=_nothing, end_iteration=_nothing
            )
        self.draws.append(self._cells(self.chain.current_state))

    def settled(self) -> list[Cells]:
        """Draws from all but its first quarter."""
        kept = self.draws[len(self.draws) // 4 :]
        return [kept[n] for n in np.linspace(0, len(kept) - 1, min(len(kept), _KEPT)).astype(int)]
