"""A fitted Euler equation, and what can be inferred from it."""

import warnings
from itertools import groupby

import numpy as np
import pandas as pd
from scipy.optimize import bisect
from scipy.special import chdtrc, chdtri

from habitcourse.errors import HabitcourseError, HabitcourseWarning, counted, unknown_name
from habitcourse.estimate.euler import diagnostics
from habitcourse.estimate.euler.equation import Residuals, log_noise_factor, log_x
from habitcourse.estimate.euler.gmm import Minimum, Moments, Problem, minimise
from habitcourse.estimate.euler.sample import Panel
from habitcourse.estimate.euler.search import STARTS, starting_points


class EulerFit:
    """The result of ``estimate_euler``.

    ``estimates`` holds every parameter; ``standard_errors`` and ``covariance`` those not fixed.
    ``j_statistic``, ``degrees_of_freedom`` and ``p_value`` (None if no moment is to spare) test the
    over-identifying restrictions. ``warnings`` lists the reasons for doubt, ``minima`` every local
    minimum found, ``sample`` the rows that each filter dropped, and ``instruments`` those used.
    """

    def __init__(
        self,
        problem: Problem,
        names: list[str],
        free: np.ndarray,
        bounds: np.ndarray,
        minima: list[tuple[Minimum, list[str]]],
        method: str,
    ) -> None:
        self._problem, self._free, self._bounds = problem, free, bounds
        best, defects = minima[0]
        self._theta = best.theta
        self.method, self.instruments, self.sample = method, problem.names, problem.sample.report
        self.households = int(problem.sample.rows["household"].nunique())
        self.estimates = pd.Series(best.theta, names, name="estimate")
        estimated = self.estimates.index[free]
        jacobian = Moments(problem, best.theta).jacobian(updating=False)[:, free]
        covariance, rank = _inverse_information(jacobian)
        self.covariance = pd.DataFrame(covariance, estimated, estimated)
        errors = np.sqrt(np.diag(self.covariance))
        self.standard_errors = pd.Series(errors, estimated, name="standard error")
        self.j_statistic = float(best.criterion)
        self.degrees_of_freedom = spare = len(problem.names) - rank
        self.p_value = float(chdtrc(spare, self.j_statistic)) if spare else None
        self.minima = pd.DataFrame([found.theta for found, _ in minima], columns=names).assign(
            J=[found.criterion for found, _ in minima], suspect=[bool(why) for _, why in minima]
        )
        limits = pd.DataFrame(np.vstack([best.theta, bounds]).T, names)[free]
        self.warnings = [
            *defects,
            *diagnostics.about_the_estimate(problem.sample, best.theta, limits),
            *diagnostics.about_identification(self.covariance),
            *self._about_the_fit(),
        ]

    def _about_the_fit(self) -> list[str]:
        notes = []
        if self.p_value is None and self.j_statistic > 1e-4:
            notes.append("No parameters were found that set these moments exactly to zero.")
        if self.p_value is not None and self.p_value < 0.01:
            notes.append("The J test rejects the model or its instruments at the 1% level.")
        # A sound rival counts if it is nearly as low; a suspect one if it alone passes the J test.
        others = self.minima.iloc[1:]
        margin = np.where(others["suspect"], 0 if notes else -np.inf, chdtri(1, 0.05))
        for _, rival in others[others["J"] < self.j_statistic + margin].head(1).iterrows():
            place = ", ".join(f"{name} {rival[name]:.3g}" for name in self.standard_errors.index)
            verdict = "was set aside as an artefact" if rival["suspect"] else "fits about as well"
            notes.append(f"Another minimum, with J = {rival['J']:.2f} at {place}, {verdict}.")
        return notes

    def __repr__(self) -> str:
        errors = self.standard_errors.map("{:.4f}".format).reindex(self.estimates.index)
        table = pd.concat([self.estimates.map("{:z.4f}".format), errors.fillna("fixed")], axis=1)
        degrees = counted(self.degrees_of_freedom, "degree")
        test = f"J = {self.j_statistic:.2f} on {degrees} of freedom"
        test += "" if self.p_value is None else f", p = {self.p_value:.3f}"
        size = f"{counted(self.households, 'household')}, {self.sample['used']} rows"
        size += f", {counted(len(self.instruments), 'moment')}"
        return f"{table.to_string(col_space=15)}\n\n{test}\n{size}"

    @property
    def residuals(self) -> pd.Series:
        """The residual of the Euler equation by household and year, before any year intercepts."""
        rows = pd.MultiIndex.from_frame(self._problem.sample.rows[["household", "year"]])
        return pd.Series(Residuals(self._problem.sample, self._theta).values, rows, name="residual")

    def criterion(self, **held: float) -> float:
        """The lowest continuously updated criterion found with some parameters held at values.

        The other estimated parameters are estimated again, starting from each of ``minima``.
        """
        return self._profile(held, enough=0).criterion

    def _profile(self, held: dict[str, float], enough: float, *hints: np.ndarray) -> Minimum:
        names = self.estimates.index
        for name in held.keys() - set(names):
            raise unknown_name("parameter", name, names)
        is_held, values = names.isin(held), [held.get(name, 0) for name in names]
        points, found = [*hints, *self.minima[names].to_numpy()], []
        if self.minima["suspect"].all():
            # A search that starts at an artefact tends to stay there.
            fixed = self.estimates[~self._free].to_dict()
            points += starting_points(self._problem.sample, STARTS[:3], fixed, self._bounds)
        for point in points:
            start, free = np.where(is_held, values, point), self._free & ~is_held
            found.append(minimise(self._problem, start, free, self._bounds, enough=enough))
            if found[-1].criterion <= enough:
                break
        return min(found, key=lambda minimum: minimum.criterion)

    def confidence_set(self, name: str, level: float = 0.95) -> list[tuple[float, float]]:
        """The values of one parameter that the data cannot reject, as a list of intervals.

        At the true parameters the continuously updated criterion is chi-squared, with a degree of
        freedom for each moment, however weak the instruments. The set holds the values at which
        some choice of the other parameters passes that test, so its coverage is at least ``level``.
        An empty list rejects the model. The search is confined to the estimator's bounds, and uses
        a grid that can miss a narrow piece far from every minimum.
        """
        if name not in self.standard_errors:
            raise unknown_name("estimated parameter", name, self.standard_errors.index)
        if not 0 < level < 1:
            raise HabitcourseError(
                f"The level must lie between 0 and 1, such as 0.95, not {level}."
            )
        critical = chdtri(len(self.instruments), 1 - level)
        low, high = self._bounds[:, self.estimates.index.get_loc(name)]
        near = self.estimates[name] + self.standard_errors[name] * np.array([-6, -3, 3, 6])
        grid = np.unique(
            np.clip([*np.linspace(low, high, 11), *near, *self.minima[name]], low, high)
        )
        tried: dict[float, Minimum] = {}

        def excess(value: float) -> float:
            if value not in tried:
                passed = sorted(known for known in tried if tried[known].criterion <= critical)
                after = int(np.searchsorted(passed, value))
                hints = [tried[known].theta for known in passed[max(after - 1, 0) : after + 1]]
                tried[value] = self._profile({name: value}, critical, *hints)
            return tried[value].criterion - critical

        def edge(inside: int, outside: int) -> float:
            if not 0 <= outside < len(grid):
                return float(grid[inside])
            tolerance = abs(grid[outside] - grid[inside]) / 100
            return bisect(excess, grid[inside], grid[outside], xtol=tolerance)

        for value in sorted(grid, key=lambda value: abs(value - self.estimates[name])):
            excess(value)
        runs = groupby(range(len(grid)), key=lambda position: excess(grid[position]) <= 0)
        pieces = [list(run) for passes, run in runs if passes]
        return [(edge(run[0], run[0] - 1), edge(run[-1], run[-1] + 1)) for run in pieces]

    def elasticities(self, terms: int = 2) -> pd.DataFrame:
        """Each row's elasticity of intertemporal substitution (``ies``) and ``risk_aversion``.

        With ``sigma2`` at zero these are exact, and missing where marginal utility is not positive.
        Otherwise they are noise-corrected series cut after ``terms`` terms, as in the source. Each
        row's value is then still noisy: only averages of ``risk_aversion`` and 1 / ``ies`` are
        corrected.
        """
        if terms < 1:
            raise HabitcourseError("The series needs at least one term.")
        alpha, beta, gamma, sigma2 = self._theta[:4]
        logs = log_x(self._problem.sample, self._theta)
        if sigma2 == 0:
            k = alpha * beta * np.exp(logs)
            series = np.divide(k, 1 - k, out=np.full_like(k, np.nan), where=k < 1)
            lost = np.isnan(series).any(axis=0).sum()
            rows = counted(lost, "row")
            note = lost and f"Marginal utility is not positive in {rows}, left missing."
        else:
            noise = log_noise_factor(self._theta)
            powers = range(1, terms + 1)
            series = sum((alpha * beta) ** j * np.exp(j * logs - j**2 * noise) for j in powers)
            lost = min(alpha * beta * np.exp(logs.mean()), 1) ** terms
            kept = counted(terms, "term")
            note = lost > 0.1 and f"With {kept} we leave out about {lost:.0%} of the series."
        if note:
            warnings.warn(note, HabitcourseWarning, stacklevel=2)
        columns = {
            "ies": 1 / (gamma - (1 - gamma) * (series[0] + alpha * series[1])),
            "risk_aversion": gamma - (1 + alpha) * (1 - gamma) * series[0],
        }
        return pd.DataFrame(columns, self.residuals.index)

    def age_profile(self, terms: int = 2) -> pd.DataFrame:
        """The two elasticities by age, from quadratics in the panel's ``age`` column.

        The quadratics are fitted to ``risk_aversion`` and 1 / ``ies``, in which noise averages out.
        """
        age = Panel(self._problem.sample.rows).numbers("age")
        table = self.elasticities(terms).assign(age=age).dropna()
        ages = pd.Index(np.unique(table["age"]), name="age")
        if len(ages) < 3:
            raise HabitcourseError("An age profile needs at least three different ages.")
        averaged = np.column_stack([1 / table["ies"], table["risk_aversion"]])
        inverse, aversion = (np.vander(ages, 3) @ np.polyfit(table["age"], averaged, 2)).T
        return pd.DataFrame({"ies": 1 / inverse, "risk_aversion": aversion}, ages)


def _inverse_information(jacobian: np.ndarray) -> tuple[np.ndarray, int]:
    """(G'G)^-1 and its rank. A parameter that moves in a flat direction has infinite variance."""
    scale = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-100)
    _, singular, directions = np.linalg.svd(jacobian / scale, full_matrices=False)
    flat = singular < 1e-8
    steep = directions[~flat] / singular[~flat, None] / scale
    covariance = steep.T @ steep
    lost = np.flatnonzero((np.abs(directions[flat]) > 1e-4).any(axis=0))
    covariance[lost, lost] = np.inf
    return covariance, len(steep)
