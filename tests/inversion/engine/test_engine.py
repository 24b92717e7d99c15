"""The least-squares engine alone, against closed forms and other solvers."""

from dataclasses import dataclass, replace

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import least_squares, lsq_linear
from scipy.sparse.linalg import aslinearoperator, spsolve
from scipy.stats import multivariate_normal

from groundroll.inversion.engine.limits import Clip, Inequalities
from groundroll.inversion.engine.linear import conjugate_gradients
from groundroll.inversion.engine.loop import Stopping, minimise
from groundroll.inversion.engine.objective import GaussianNoise, GaussianPrior, Misfit, Quadratic
from groundroll.inversion.engine.posterior import DataSpacePosterior, ModelSpacePosterior
from groundroll.inversion.engine.steps import StepControl

TO_THE_END = Stopping(iterations=200, small_gain=1e-12)


class Linear(Misfit):
    """Eight correlated data of five correlated unknowns."""

    def __init__(self):
        rng = np.random.default_rng(0)
        self.jacobian = rng.normal(size=(8, 5))
        self.observed = 3 * rng.normal(size=8)
        self.noise = GaussianNoise(0.1 * 0.5 ** np.abs(np.subtract.outer(range(8), range(8))))
        self.mean = 0.1 * rng.normal(size=5)
        self.covariance = 2 * 0.7 ** np.abs(np.subtract.outer(range(5), range(5)))
        self.prior = GaussianPrior(self.mean, np.linalg.inv(self.covariance))
        self.visited = []

    def predict(self, m):
        self.visited.append(m)
        return self.jacobian @ m

    def cost(self, prediction):
        return self.noise.cost(self.observed - prediction)

    def linearised(self, m, prediction):
        return self.noise.linearised(self.observed - prediction, self.jacobian)

    def stacked(self):
        """The matrix and the right-hand side of the same problem as ordinary least squares."""
        of_data = np.linalg.inv(np.linalg.cholesky(self.noise.covariance))
        of_prior = np.linalg.inv(np.linalg.cholesky(self.covariance))
        return np.vstack([of_data @ self.jacobian, of_prior]), np.append(of_data @ self.observed, of_prior @ self.mean)


class Exponentials(Misfit):
    """Noisy averages of exp(m) over three neighbours. `form` makes its Hessian dense, sparse or an operator."""

    def __init__(self, size, form):
        self.form = form
        self.blur = sparse.diags_array([1.0, 2.0, 1.0], offsets=[-1, 0, 1], shape=(size, size)).tocsr() / 0.2
        self.observed = self.predict(2 * np.sin(np.arange(size) / 5)) + np.random.default_rng(1).normal(size=size)
        self.roughness = sparse.diags_array([3.1, -3.0], offsets=[0, 1], shape=(size, size)).tocsr()
        self.prior = GaussianPrior(np.zeros(size), form(self.roughness.T @ self.roughness))

    def predict(self, m):
        return self.blur @ np.exp(m)

    def cost(self, prediction):
        return float(np.sum((self.observed - prediction) ** 2))

    def linearised(self, m, prediction):
        jacobian = self.blur @ sparse.diags_array(np.exp(m))
        return Quadratic(self.form(jacobian.T @ jacobian), jacobian.T @ (self.observed - prediction))

    def by_scipy(self):
        def residuals(m):
            return np.append(self.predict(m) - self.observed, self.roughness @ m)

        return least_squares(residuals, self.prior.mean, jac="3-point", xtol=1e-14, ftol=1e-14, gtol=1e-14)


def dense(matrix):
    return matrix.toarray()


def test_a_linear_problem_is_solved_in_one_step():
    problem = Linear()
    stopping = Stopping(iterations=5, small_gain=0.0, least_expected_gain=1e-9)
    outcome = minimise(problem, problem.prior, StepControl(problem.prior.precision), stopping, np.zeros(5))
    m, (cost,), *_ = np.linalg.lstsq(*problem.stacked(), rcond=None)
    assert outcome.state.m == pytest.approx(m, abs=1e-10)
    assert outcome.state.cost == pytest.approx(cost)
    assert outcome.converged and outcome.iterations == 1


def test_both_forms_of_the_posterior_are_the_closed_form():
    problem = Linear()
    matrix, right = problem.stacked()
    m, (cost,), *_ = np.linalg.lstsq(matrix, right, rcond=None)
    covariance = np.linalg.inv(matrix.T @ matrix)
    over_data = DataSpacePosterior(problem.jacobian, problem.covariance, problem.noise.covariance)
    over_unknowns = ModelSpacePosterior(problem.linearised(m, problem.predict(m)).hessian, problem.prior.precision)
    for posterior in (over_data, over_unknowns):
        assert posterior.covariance() == pytest.approx(covariance)
        assert posterior.resolution() == pytest.approx(np.eye(5) - covariance @ problem.prior.precision)

    residual = problem.observed - problem.predict(problem.mean)
    updated_mean, updated_covariance = over_data.updated(problem.mean, residual)
    assert updated_mean == pytest.approx(m)
    assert updated_covariance == pytest.approx(covariance)

    of_data = problem.jacobian @ problem.covariance @ problem.jacobian.T + problem.noise.covariance
    wanted = -2 * multivariate_normal(cov=of_data).logpdf(residual) - 8 * np.log(2 * np.pi)
    assert over_data.minus_2_ln_evidence(residual) == pytest.approx(wanted)
    assert cost + over_data.ln_det_data_covariance() == pytest.approx(wanted)


@pytest.mark.parametrize("start", [-3.0, 0.0, 4.0])
def test_a_nonlinear_problem_ends_where_scipy_does(start):
    problem = Exponentials(40, dense)
    outcome = minimise(problem, problem.prior, StepControl(np.eye(40)), TO_THE_END, np.full(40, start))
    wanted = problem.by_scipy()
    assert outcome.converged
    assert outcome.state.m == pytest.approx(wanted.x, abs=1e-5)
    assert outcome.state.cost == pytest.approx(2 * wanted.cost)


@pytest.mark.parametrize(
    ("form", "solve"),
    [(sparse.csr_array, spsolve), (sparse.csr_array, conjugate_gradients), (aslinearoperator, conjugate_gradients)],
)
def test_another_linear_solve_gives_the_same_answer_with_no_dense_matrix(form, solve):
    problem = Exponentials(40, form)
    control = StepControl(problem.prior.precision, solve=solve)
    outcome = minimise(problem, problem.prior, control, TO_THE_END, np.zeros(40))
    assert outcome.state.m == pytest.approx(problem.by_scipy().x, abs=1e-5)
    assert not isinstance(outcome.hessian, np.ndarray)


def test_inequalities_give_the_least_cost_within_bounds():
    problem = Linear()
    wanted = lsq_linear(*problem.stacked(), bounds=(-0.5, 0.5), method="bvls")
    assert 0 < np.count_nonzero(wanted.active_mask) < 5
    control = StepControl(problem.prior.precision, limits=Inequalities.between(np.full(5, -0.5), np.full(5, 0.5)))
    outcome = minimise(problem, problem.prior, control, TO_THE_END, np.zeros(5))
    assert outcome.state.m == pytest.approx(wanted.x, abs=1e-8)
    assert np.abs(problem.visited).max() < 0.5 + 1e-8


@pytest.mark.parametrize("seed", range(3))
def test_the_nearest_point_within_limits_is_a_convex_solvers(seed):
    rng = np.random.default_rng(seed)
    m = 2 * rng.standard_normal(9)
    root = rng.standard_normal((12, 9))
    x = cp.Variable(9)
    cp.Problem(cp.Minimize(cp.sum_squares(root @ (x - m))), [x >= -1, x <= 0.5, cp.diff(x[:6]) >= 0]).solve(cp.CLARABEL)
    limits = Inequalities.between(np.full(9, -1.0), np.full(9, 0.5), 6)
    assert limits.nearest(m, root.T @ root) == pytest.approx(x.value, abs=1e-4)


def test_the_forward_model_never_sees_a_clipped_value_or_a_long_step():
    problem = Linear()
    control = StepControl(problem.prior.precision, longest=0.1, limits=Clip(-0.5, 0.5))
    minimise(problem, problem.prior, control, Stopping(iterations=200, small_gain=1e-3), np.zeros(5))
    visited = np.array(problem.visited)
    assert np.abs(visited).max() == 0.5
    for n in range(1, len(visited)):
        assert np.abs(visited[:n] - visited[n]).max(axis=1).min() <= 0.1


def test_running_out_of_iterations_is_not_convergence():
    problem = Exponentials(40, dense)
    outcome = minimise(problem, problem.prior, StepControl(np.eye(40)), Stopping(2, 1e-6), np.full(40, 4.0))
    assert outcome.iterations == 2 and not outcome.converged


def test_a_reweighted_misfit_reaches_the_robust_estimate():
    values = np.array([0.9, 1.0, 1.3, 0.7, 1.1, 30.0])

    @dataclass
    class Cauchy(Misfit):
        weights: np.ndarray

        def predict(self, m):
            return values - m

        def cost(self, prediction):
            return self.weights @ prediction**2

        def linearised(self, m, prediction):
            return Quadratic(np.array([[self.weights.sum()]]), np.array([self.weights @ prediction]))

        def reweighted(self, prediction):
            return replace(self, weights=1 / (1 + prediction**2))

    flat = GaussianPrior(np.zeros(1), np.zeros((1, 1)))
    outcome = minimise(Cauchy(np.ones(6)), flat, StepControl(np.eye(1)), TO_THE_END, np.zeros(1))
    wanted = least_squares(lambda m: values - m, [0.0], loss="cauchy", ftol=1e-14)
    assert outcome.state.m == pytest.approx(wanted.x, abs=1e-5)
