"""The exact path of  f(x_{t-1}, x_t, x_{t+1}, e_t) = 0  when every shock is known in period 0.

We stack the equations of all periods up to a horizon and solve them together by Newton's method.
Each period involves only its neighbours, so the Jacobian is banded, and a sparse LU factorisation
takes time and memory in proportion to the horizon. If Newton's method fails, we solve for a
fraction of the shock and work up. After the horizon the first-order rule takes over; we double
the horizon until that no longer shows in the periods asked for.
"""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from scipy import sparse
from scipy.sparse.linalg import splu

from habitcourse.errors import HabitcourseError, HabitcourseWarning, SolutionError
from habitcourse.solve.compile import Compiled
from habitcourse.solve.model import Model
from habitcourse.solve.second_order import solution_of
from habitcourse.solve.solution import Solution, check_count, natural_units
from habitcourse.symbolic.symbols import Variable

if TYPE_CHECKING:
    import pandas as pd

_ACCURACY = 1e-8  # of a path, as a fraction of the steady state
_MOST_UNKNOWNS = 2_000_000


def perfect_foresight(
    model: Model,
    shocks: Mapping[Any, Any],
    *,
    periods: int = 40,
    units: str = "percent",
    horizon: int | None = None,
) -> "pd.DataFrame":
    """The exact nonlinear path from the steady state, when all shocks become known in period 0.

    ``shocks`` gives each shock's values from period 0 on: ``{"e_a": 0.1}`` is a surprise, and
    ``{"e_a": [0, 0, 0.1]}`` is announced two periods ahead. ``"percent"`` is 100 ln(x / steady
    state), or 100 x where that is zero. The number of periods solved is chosen for you, unless you
    give a ``horizon``; one that is too short to be accurate raises a ``SolutionError``.
    """
    solution = solution_of(model)
    path = exact_path(solution, solution.innovations(shocks, periods), periods, units, horizon)
    return solution.table(path, units)


def exact_path(
    solution: Solution, innovations: np.ndarray, periods: int, units: str, horizon: int | None
) -> np.ndarray:
    """``innovations`` has one row a period, and at least ``periods`` of them."""
    scale, own = solution.scale(units), len(solution.names)
    path = _settled_path(solution, innovations, periods, horizon)[:, :own]
    steady = solution.steady.array[:own]
    level = path * np.abs(natural_units(steady))
    shown = level * scale
    if units == "percent":
        logged = solution.logged[:own]
        for t, k in np.argwhere(logged & (shown <= -100))[:1]:
            raise HabitcourseError(
                f"{solution.names[k]} changes sign in period {t}, so it has no log deviation from "
                'its steady state. Ask for units "level", or use a smaller shock.'
            )
        shown[:, logged] = 100 * np.log1p(shown[:, logged] / 100)
    for variable, values in zip(solution.steady.model.variables, (steady + level).T, strict=True):
        if values.min() not in variable.within or values.max() not in variable.within:
            message = f"{variable} leaves its range {variable.within}: no equation keeps it there."
            warnings.warn(message, HabitcourseWarning, stacklevel=3)
    return shown


def _settled_path(
    solution: Solution, innovations: np.ndarray, periods: int, horizon: int | None
) -> np.ndarray:
    """The first ``periods`` of a path that stays the same when its horizon is doubled."""
    slowest = solution.roots[solution.roots < 1 - 1e-6].max(initial=0)
    length = len(innovations) + int(np.clip(2 / (1 - slowest), 100, 400))
    if horizon is not None:
        check_count("horizon", horizon)
        if (length := horizon) < len(innovations):
            raise SolutionError(
                f"A horizon of {horizon} is too short: the shocks and the periods asked for span "
                f"{len(innovations)}. Make it longer, or leave it out."
            )
    path = None
    while (2 * length if path is None else length) * len(solution.steady.array) <= _MOST_UNKNOWNS:
        shorter, path = path, StackedSystem(solution, innovations, length).solve(path)
        if shorter is not None:
            change = _relative(path[:periods] - shorter[:periods], path[:periods])
            if change <= _ACCURACY:
                return path[:periods]
            if horizon is not None:
                raise SolutionError(
                    f"A horizon of {horizon} is too short: doubling it moves the path by "
                    f"{100 * change:.2g} per cent. Make it longer, or leave it out."
                )
        length *= 2
    raise SolutionError(
        f"An accurate path needs more than {_MOST_UNKNOWNS:,} unknowns (periods times variables). "
        "Ask for fewer periods, or look for an explosive root that is very close to one."
    )


def _relative(change: np.ndarray, path: np.ndarray) -> float:
    return float((np.abs(change).max(axis=0) / np.maximum(1, np.abs(path).max(axis=0))).max())


class StackedSystem:
    """The equations of ``horizon`` periods, and a terminal condition for one period more.

    A path has one row a period, and holds deviations as fractions of the steady state.
    """

    def __init__(self, solution: Solution, innovations: np.ndarray, horizon: int) -> None:
        self.system, self.steady = solution.steady.model.system, solution.steady
        self.shocks = np.pad(innovations, ((0, horizon - len(innovations)), (0, 0)))
        self.units = np.abs(natural_units(self.steady.array))
        code, n = self.system.dynamic, self.system.size
        self.shape = horizon + 1, n
        self.sizes = np.abs(self.steady.jacobian[:, : 3 * n] * np.tile(self.units, 3)).max(axis=1)
        self.rounding = np.array(code(self.steady.point)[0])

        self.unknown = code.columns < 3 * n
        rows, columns = code.rows[self.unknown, None], code.columns[self.unknown, None]
        self.weights = self.units[columns % n] / self.sizes[rows]
        starts = n * np.arange(horizon)
        self.inside = starts + columns >= n  # period -1 is given
        self.entries = (starts + rows)[self.inside], (starts + columns - n)[self.inside]
        self.terminal = self._terminal_condition(solution)
        self._find_denominators()

    def _terminal_condition(self, solution: Solution) -> sparse.csr_array:
        """The first-order rule; with a unit root in differences, which fits any steady state."""
        periods, n = self.shape
        rule = np.zeros((n, n))
        rule[:, solution.states] = solution.transition * self.units[solution.states]
        rule /= self.units[:, None]
        blocks = np.hstack([np.zeros((n, n)), -rule, np.eye(n)])
        if solution.has_unit_root:
            blocks -= np.roll(blocks, -n, axis=1)
        earlier = sparse.csr_array((n, n * max(periods - 3, 0)))
        return sparse.hstack([earlier, sparse.csr_array(blocks[:, -n * periods :])], format="csr")

    def _find_denominators(self) -> None:
        """Beyond a zero of c - chi c(-1), its power -2 is real again, but the economics is not."""
        values = self.steady.as_dicts()[1]
        switched_off = {p: sp.S.Zero for p in self.steady.model.parameters if not values[p.name]}
        found = {p for r in self.system.residuals for p in r.xreplace(switched_off).atoms(sp.Pow)}
        powers = [power for power in found if power.base.has(Variable)]
        parts = Compiled([part for power in powers for part in power.args], self.system.slot)
        bases, exponents = np.reshape(parts(self.steady.point)[0], (-1, 2)).T
        kept = np.flatnonzero((exponents < 0) & (np.abs(bases) > 0))
        self.denominators = Compiled([powers[k].base for k in kept], self.system.slot)
        self.signs = np.sign(bases[kept])[:, None]

    def evaluate(self, path: np.ndarray, fraction: float) -> tuple[np.ndarray, np.ndarray]:
        """The residuals and their derivatives, for a fraction of the shocks."""
        levels = self.steady.array + self.units * np.vstack([0 * self.units, path])
        levels = np.ascontiguousarray(levels.T)
        constants = np.array(self.steady.point[self.system.steady_start :])
        dated = [*levels[:, :-2], *levels[:, 1:-1], *levels[:, 2:]]
        z = [*dated, *(fraction * self.shocks.T), *constants]
        values, derivatives = self.system.dynamic.on_arrays(z)
        residuals = (values.T - self.rounding) / self.sizes
        residuals[~(self.signs * self.denominators.on_arrays(z)[0] > 0).all(axis=0)] = np.nan
        return np.append(residuals, self.terminal @ path.ravel()), derivatives

    def _step(self, residuals: np.ndarray, derivatives: np.ndarray) -> np.ndarray | None:
        slopes = (derivatives[self.unknown] * self.weights)[self.inside]
        shape = len(residuals) - self.shape[1], len(residuals)
        jacobian = sparse.vstack([sparse.csr_array((slopes, self.entries), shape), self.terminal])
        try:
            return -splu(jacobian.tocsc()).solve(residuals).reshape(self.shape)
        except RuntimeError:  # singular
            return None

    def _newton(self, path: np.ndarray, fraction: float) -> np.ndarray | None:
        """Damped Newton steps from ``path``; None if they do not reach a solution."""
        residuals, derivatives = self.evaluate(path, fraction)
        for _ in range(25):
            error = np.linalg.norm(residuals)
            if not np.isfinite(error) or (step := self._step(residuals, derivatives)) is None:
                break
            if _relative(step, path) < _ACCURACY and error < 1e-6 * (1 + np.abs(path).max()):
                return path + step
            for length in 0.5 ** np.arange(6):
                residuals, derivatives = self.evaluate(path + length * step, fraction)
                if np.linalg.norm(residuals) < error:
                    path = path + length * step
                    break
            else:
                break
        return None

    @np.errstate(all="ignore")
    def solve(self, shorter: np.ndarray | None = None) -> np.ndarray:
        """Starts from the solution for a shorter horizon, if there is one."""
        if shorter is not None:
            extended = np.pad(shorter, ((0, self.shape[0] - len(shorter)), (0, 0)), mode="edge")
            if (found := self._newton(extended, 1)) is not None:
                return found
        path, solved, stride = np.zeros(self.shape), 0.0, 1.0
        while solved < 1:
            fraction = min(solved + stride, 1)
            if (found := self._newton(path, fraction)) is not None:
                path, solved, stride = found, fraction, 2 * (fraction - solved)
            elif (stride := (fraction - solved) / 4) < max(solved / 200, 1e-6):
                raise SolutionError(self._failure(path, solved))
        return path

    def _failure(self, path: np.ndarray, solved: float) -> str:
        own = len(self.steady.model.variables)
        t, k = np.unravel_index(np.abs(path[:, :own]).argmax(), (len(path), own))
        level = self.steady.array[k] + self.units[k] * path[t, k]
        where = f", where {self.system.names[k]} has moved most, to {level:.3g} in period {t}"
        return (
            f"No perfect-foresight path was found beyond {100 * solved:.3g} per cent of the shock"
            f"{where if solved else ''}. A larger one may have none: use a smaller shock."
        )
