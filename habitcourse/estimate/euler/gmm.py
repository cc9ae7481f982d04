"""The GMM criterion and its minimisation.

Each of N clusters contributes g_i, the sum over its rows of instruments times residual. With g
their mean and S their covariance, the criterion is J = N g' S^-1 g. Two-step GMM holds S at a first
estimate; continuous updating lets it move with the parameters.

J is the squared length of sqrt(N) L^-1 g, where S = L L', so a least-squares solver minimises it.
When S moves, the gradient of J is still 2 N g' S^-1 D, if D is the mean of the derivatives of g_i
with weights 1 - (g_i - g)' S^-1 g.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.sparse import csc_array

from habitcourse.errors import HabitcourseError
from habitcourse.estimate.euler.equation import BETA, Residuals
from habitcourse.estimate.euler.sample import Sample


class Problem:
    """Moment conditions: a sample, its instruments and the clusters that errors are summed in."""

    def __init__(
        self, sample: Sample, aggregate_shocks: bool, lags: int | None, drop_collinear: bool
    ) -> None:
        self.sample, self.aggregate_shocks = sample, aggregate_shocks
        self.year, self.years = pd.factorize(sample.rows["year"].astype(int), sort=True)
        self.cluster, self.kernel = pd.factorize(sample.rows["household"])[0], None
        if lags is not None:
            distance = np.abs(np.subtract.outer(self.years.to_numpy(), self.years.to_numpy()))
            self.cluster, self.kernel = self.year, np.maximum(1 - distance / (lags + 1), 0)
        self.clusters = int(self.cluster.max()) + 1
        self.names, self.instruments = self._orthonormal_instruments(drop_collinear)
        # Times the residuals, this matrix gives each instrument's sum in each cluster.
        count, rows = self.instruments.shape
        cells = self.cluster[:, None] + self.clusters * np.arange(count)
        entries = self.instruments.T.ravel(), cells.ravel(), count * np.arange(rows + 1)
        self.sum_by_cluster = csc_array(entries, shape=(count * self.clusters, rows))

    def year_means(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.year, values) / np.bincount(self.year)

    def net_of_shocks(self, values: np.ndarray) -> np.ndarray:
        """With aggregate shocks (3.5), each year's intercept is that year's mean."""
        return values - self.year_means(values)[self.year] if self.aggregate_shocks else values

    def _orthonormal_instruments(self, drop_collinear: bool) -> tuple[list[str], np.ndarray]:
        """Gram-Schmidt, which changes no estimate and finds the first redundant instrument."""
        rows = len(self.year)
        names = [] if self.aggregate_shocks else ["constant"]
        basis = np.ones((len(names), rows))
        for name, column in self.sample.instruments.items():
            rest = self.net_of_shocks(column)
            for _ in range(2):  # the second pass removes the rounding error of the first
                rest = rest - (basis @ rest / rows) @ basis
            if rest.std() > max(1e-6 * column.std(), 1e-12 * np.abs(column).max()):
                names, basis = [*names, name], np.vstack([basis, rest / rest.std()])
            elif not drop_collinear:
                others = ["the year effects"] * self.aggregate_shocks + names
                raise HabitcourseError(
                    f"The instruments are collinear: in the {rows} usable rows, {name} is a "
                    f"linear combination of {', '.join(others)}. Leave it out."
                )
        return names, basis


class Moments:
    """The moments at one parameter vector. ``root`` is L^-1; by default it is computed here."""

    def __init__(self, problem: Problem, theta: np.ndarray, root: np.ndarray | None = None) -> None:
        self.problem, self.theta = problem, theta
        self.residuals = Residuals(problem.sample, theta)
        self.errors = self.residuals.values
        if problem.aggregate_shocks:
            # Intercepts absorb the residual's -1, so fixed weights would reward shrinking the rest
            # to nothing. We measure it against its mean, which leaves continuous updating as it is.
            self.unit = 1 + self.errors.mean()
            self.errors = problem.net_of_shocks(self.errors) / self.unit
        sums = (problem.sum_by_cluster @ self.errors).reshape(-1, problem.clusters)
        mean = sums.mean(axis=1)
        self.centred = sums - mean[:, None]
        self.smoothed = self.centred if problem.kernel is None else self.centred @ problem.kernel
        if root is None:
            root = _inverse_root(self.smoothed @ self.centred.T / problem.clusters)
        self.root = root
        self.scaled = np.sqrt(problem.clusters) * root @ mean
        self.criterion = float(np.nan_to_num(self.scaled @ self.scaled, nan=np.inf, posinf=np.inf))

    def jacobian(self, updating: bool) -> np.ndarray:
        """The derivative of the scaled moments, with or without the allowance for a moving S."""
        problem, size = self.problem, np.sqrt(self.problem.clusters)
        derivatives = self.residuals.derivatives()
        if problem.aggregate_shocks:
            net = [problem.net_of_shocks(row) - row.mean() * self.errors for row in derivatives]
            derivatives = np.array(net) / self.unit
        if updating:
            pull = self.scaled @ self.root @ self.smoothed / size
            derivatives *= (1 - pull + pull.mean())[problem.cluster]
        return self.root @ (problem.instruments @ derivatives.T) / size

    def largest_leverage(self) -> float:
        """The largest share of the variance of any combination of moments due to one cluster."""
        whitened = _inverse_root(self.centred @ self.centred.T) @ self.centred
        return float(np.nan_to_num((whitened**2).sum(axis=0).max(), nan=1))


def _inverse_root(covariance: np.ndarray) -> np.ndarray:
    """NaN where the covariance is singular, which makes the solver take a shorter step."""
    try:
        root = np.linalg.inv(np.linalg.cholesky(covariance))
    except np.linalg.LinAlgError:
        return np.full_like(covariance, np.nan)
    lost_in_rounding = (np.diag(root) ** 2 * np.diag(covariance)).max() > 1e12
    return root * np.nan if lost_in_rounding else root


@dataclass(frozen=True)
class Minimum:
    theta: np.ndarray
    criterion: float
    converged: bool


@np.errstate(all="ignore")
def minimise(
    problem: Problem,
    start: np.ndarray,
    free: np.ndarray,
    bounds: np.ndarray,
    root: np.ndarray | None = None,
    enough: float = 0,
) -> Minimum:
    """The local minimum over the ``free`` parameters, or the first point as low as ``enough``."""
    latest = Moments(problem, start, root)
    if not free.any() or np.isinf(latest.criterion):
        return Minimum(start, latest.criterion, converged=True)

    # The search runs over ln(beta), in which the ridge between beta and sigma2 is nearly straight.
    box = np.vstack([start, bounds])
    box[:, BETA] = np.log(box[:, BETA])
    first, low, high = box[:, free]
    position = first

    def at(values: np.ndarray) -> Moments:
        nonlocal latest, position
        if not np.array_equal(values, position):
            theta, position = start.copy(), values.copy()
            theta[free] = values
            theta[BETA] = np.exp(theta[BETA]) if free[BETA] else start[BETA]
            latest = Moments(problem, theta, root)
        if latest.criterion <= enough:
            raise StopIteration
        return latest

    def jacobian(values: np.ndarray) -> np.ndarray:
        by_theta = at(values).jacobian(updating=root is None)
        by_theta[:, BETA] *= latest.theta[BETA]
        return by_theta[:, free]

    try:
        found = least_squares(
            lambda values: at(values).scaled,
            first,
            jacobian,
            bounds=(low, high),
            x_scale="jac",
            ftol=1e-4 if enough else 1e-10,
            max_nfev=50 if enough else 200,
        )
        # The solver stays strictly inside the bounds, so a value that presses on one is put on it,
        # unless that lands on the degenerate point, where the criterion is rounding error.
        pressed = np.select([found.x - low < 1e-8, high - found.x < 1e-8], [low, high], found.x)
        if not np.isclose(at(pressed).criterion, 2 * found.cost, rtol=1e-3, atol=1e-3):
            at(found.x)
    except StopIteration:
        return Minimum(latest.theta, latest.criterion, converged=True)
    return Minimum(latest.theta, latest.criterion, converged=found.status > 0)


def two_step(problem: Problem, start: np.ndarray, free: np.ndarray, bounds: np.ndarray) -> Minimum:
    """The instruments are orthonormal, so the first step is nonlinear two-stage least squares."""
    first = minimise(problem, start, free, bounds, np.eye(len(problem.names)))
    with np.errstate(all="ignore"):
        root = Moments(problem, first.theta).root
    return minimise(problem, first.theta, free, bounds, root)
