"""Estimating the household Euler equation: the choices that surround the minimisation."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from habitcourse.errors import (
    HabitcourseError,
    HabitcourseWarning,
    ParameterError,
    counted,
    unknown_name,
)
from habitcourse.estimate.euler import diagnostics
from habitcourse.estimate.euler.equation import PARAMETERS
from habitcourse.estimate.euler.gmm import Problem
from habitcourse.estimate.euler.result import EulerFit
from habitcourse.estimate.euler.sample import Panel, select_sample
from habitcourse.estimate.euler.search import STARTS, find_minima, search_box, starting_points

RATE_INSTRUMENTS = ["interest_rate", "interest_rate(-1)", "interest_rate^2", "interest_rate(-1)^2"]


def estimate_euler(
    panel: pd.DataFrame,
    instruments: Sequence[str] | None = None,
    shifters: Sequence[str] = (),
    *,
    fix: Mapping[str, float] | None = None,
    method: str = "cue",
    aggregate_shocks: bool = False,
    lags: int | None = None,
    starts: Sequence[Mapping[str, float]] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    growth_limits: tuple[float, float] | None = None,
    ages: tuple[float, float] | None = None,
    unchanged: Sequence[str] = (),
) -> EulerFit:
    """Estimate habit from a household panel by GMM, allowing for measurement error.

    ``panel`` has the columns ``household``, ``year``, ``consumption`` and ``interest_rate``, the
    net real return from that year to the next. The parameters are ``alpha``, ``beta``, ``gamma``,
    ``sigma2`` and one coefficient named after each of the taste ``shifters``. ``fix`` holds any of
    them at a value: ``sigma2`` at 0 ignores the noise, and ``alpha`` at 0 removes the habit.

    ``instruments`` are read from the row of year t, and a constant is added. An instrument or
    shifter is a column, optionally shifted and raised to a power, as in ``"income(-1)"`` and
    ``"age^2"``; ``"growth"`` is the growth of log consumption. The default instruments are this and
    last year's interest rate, their squares, and this and last year's shifters.

    ``method`` is ``"cue"`` (continuously updated) or ``"two-step"``. ``aggregate_shocks`` gives
    each year an intercept. Errors are clustered by household; for a time series, ``lags`` asks for
    Newey-West errors instead. The search begins at each of ``starts``, by default eight points,
    and reports the lowest minimum that shows no sign of being an artefact. It keeps ``alpha`` in
    [0, 1], ``beta`` in [0.3, 1.5], ``gamma`` in [0.05, 20] and ``sigma2`` in [0, 0.5] unless
    ``bounds`` says otherwise, as in ``{"gamma": (1, 10)}``.

    The filters drop rows that use gross growth outside ``growth_limits``, households whose ``age``
    is ever outside ``ages``, and households for which a column in ``unchanged`` changes.
    """
    shifters, fixed, bounds = _as_list(shifters), dict(fix or {}), bounds or {}
    names = [*PARAMETERS, *shifters]
    starts = STARTS if starts is None else starts
    _check_options(names, method, lags, len(starts))
    _check_values(names, [fixed, *starts], bounds)
    checked = Panel(panel)
    terms = (
        _default_instruments(checked, shifters) if instruments is None else _as_list(instruments)
    )
    habit = fixed.get("alpha") != 0
    sample = select_sample(
        checked, terms, shifters, habit, growth_limits, ages, _as_list(unchanged)
    )
    problem = Problem(sample, aggregate_shocks, lags, drop_collinear=instruments is None)
    free = np.array([name not in fixed for name in names])
    _check_identifiable(problem, [name for name in names if name not in fixed])

    box = search_box(sample, bounds)
    minima = find_minima(problem, starting_points(sample, starts, fixed, box), free, box, method)
    fit = EulerFit(problem, names, free, box, minima, method)
    fit.warnings += diagnostics.about_the_instruments(checked, problem, fixed.get("sigma2") != 0)
    for note in fit.warnings:
        warnings.warn(note, HabitcourseWarning, stacklevel=2)
    return fit


def _as_list(names: Sequence[str]) -> list[str]:
    listed = [names] if isinstance(names, str) else list(names)
    if repeated := [name for name in listed if listed.count(name) > 1]:
        raise HabitcourseError(f"{repeated[0]} is listed twice, and so collinear. Name it once.")
    return listed


def _default_instruments(panel: Panel, shifters: list[str]) -> list[str]:
    parsed = map(panel.parse, shifters)
    lagged = [f"{name}({shift - 1})^{power}".removesuffix("^1") for name, shift, power in parsed]
    return [*RATE_INSTRUMENTS, *shifters, *lagged]


def _check_options(names: list[str], method: str, lags: int | None, starts: int) -> None:
    if method not in ("cue", "two-step"):
        raise unknown_name("method", method, ["cue", "two-step"])
    if len(set(names)) < len(names):
        raise HabitcourseError("A taste shifter has the name of a parameter. Rename the column.")
    if not starts or (lags or 0) < 0:
        raise HabitcourseError("Give at least one starting point, and lags of zero or more.")


def _check_values(
    names: list[str], points: list[Mapping[str, float]], bounds: Mapping[str, tuple[float, float]]
) -> None:
    values = [item for point in points for item in point.items()]
    for name, (low, high) in bounds.items():
        if not low < high:
            raise ParameterError(f"The lower bound of {name} must be below its upper bound.")
        values += [(name, low), (name, high)]
    for name, value in values:
        if name not in names:
            raise unknown_name("parameter", name, names)
        too_low = value <= 0 if name in ("beta", "gamma") else name == "sigma2" and value < 0
        if too_low or not np.isfinite(value):
            raise ParameterError(
                f"{name} cannot be {value}: values must be finite, beta and gamma positive, and "
                "sigma2 zero or more."
            )


def _check_identifiable(problem: Problem, free: list[str]) -> None:
    moments = len(problem.names)
    if problem.aggregate_shocks and not moments:
        raise HabitcourseError(
            "The intercepts for aggregate shocks absorb the constant and any instrument that all "
            "households share. Add instruments that differ between households."
        )
    if moments < max(len(free), 1):
        raise HabitcourseError(
            f"{moments} moments ({', '.join(problem.names)}) cannot identify {len(free)} "
            f"parameters ({', '.join(free)}). Add instruments, or fix a parameter such as sigma2."
        )
    if problem.clusters <= moments + 1:
        unit = "usable household" if problem.kernel is None else "usable date"
        raise HabitcourseError(
            f"The sample has {counted(problem.clusters, unit)}, which is "
            f"too few to estimate the covariance of {moments} moments. Use more data; for one "
            "long time series, give a number of lags."
        )
    sample = problem.sample
    for name, change in zip(sample.shifters, sample.shifter_changes[0], strict=True):
        if name in free and np.ptp(change) < 1e-9 and ("beta" in free or abs(change[0]) < 1e-9):
            raise HabitcourseError(
                f"The taste shifter {name} changes by {change[0]:g} every year, so its effect "
                f"cannot be told from discounting. Leave it out, or use {name}^2."
            )
