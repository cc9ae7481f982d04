"""The exact path of  f(x_{t-1}, x_t, x_{t+1}, e_t) = 0  when every shock is known in period 0.

We stack the equations of all periods up to a horizon and solve them together. After the horizon the
first-order rule takes over; we double the horizon until that no longer shows in the periods asked
for.
"""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from habitcourse.errors import HabitcourseError, HabitcourseWarning, SolutionError
from habitcourse.solve.model import Model
from habitcourse.solve.second_order import solution_of
from habitcourse.solve.solution import Solution, check_count, natural_units
from habitcourse.solve.stacked import ACCURACY, StackedSystem, relative

if TYPE_CHECKING:
    import pandas as pd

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
            change = relative(path[:periods] - shorter[:periods], path[:periods])
            if change <= ACCURACY:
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
