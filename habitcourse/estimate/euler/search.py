"""Choosing among the local minima of the GMM criterion.

The lowest is not always the estimate. The criterion also falls at the degenerate point, and at high
curvature, where one household's residual swamps the covariance and every mean looks insignificant.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from habitcourse.errors import HabitcourseError
from habitcourse.estimate.euler.diagnostics import defects
from habitcourse.estimate.euler.equation import PARAMETERS
from habitcourse.estimate.euler.gmm import Minimum, Problem, minimise, two_step
from habitcourse.estimate.euler.sample import Sample

BOUNDS = {"alpha": (0, 1), "beta": (0.3, 1.5), "gamma": (0.05, 20), "sigma2": (0, 0.5)}
STARTS = [
    {"alpha": alpha, "gamma": gamma}
    for alpha, gamma in zip(
        (0.4, 0.1, 0.7, 0.2, 0.6, 0.1, 0.9, 0.4), (2.5, 1.5, 2, 5, 5, 0.5, 3, 9), strict=True
    )
]


def search_box(sample: Sample, chosen: Mapping[str, tuple[float, float]]) -> np.ndarray:
    """Lower and upper bounds. A shifter may multiply utility by up to exp(10) in one year."""
    largest = np.abs(sample.shifter_changes).max(axis=(0, 2))
    reach = dict(zip(sample.shifters, 10 / np.where(largest > 0, largest, 1), strict=True))
    box = {**BOUNDS, **{name: (-size, size) for name, size in reach.items()}, **chosen}
    return np.array(list(box.values()), dtype=float).T


def starting_points(
    sample: Sample, starts: Sequence[Mapping[str, float]], fixed: dict[str, float], box: np.ndarray
) -> list[np.ndarray]:
    """Complete each start. Noise makes successive growth rates covary by -sigma2."""
    growth, names = sample.log_growth, [*PARAMETERS, *sample.shifters]
    sigma2 = np.clip(-np.cov(growth[0], growth[1])[0, 1], 0, growth[1].var() / 2)
    usual = STARTS[0] | {"beta": 0.95, "sigma2": sigma2}
    points = {}
    for start in starts:
        inside = np.clip([start.get(name, usual.get(name, 0)) for name in names], *box)
        point = [fixed.get(name, value) for name, value in zip(names, inside, strict=True)]
        points[tuple(point)] = np.array(point, dtype=float)
    return list(points.values())


def find_minima(
    problem: Problem, points: list[np.ndarray], free: np.ndarray, box: np.ndarray, method: str
) -> list[tuple[Minimum, list[str]]]:
    """The distinct minima and their defects: sound ones first, then by their criterion."""

    def doubt(judged: tuple[Minimum, list[str]]) -> tuple[bool, int]:
        """Whether it has a defect, and how many of beta and gamma ran to an arbitrary bound."""
        stopped = np.isclose(judged[0].theta, box) & free
        return bool(judged[1]), int(stopped[:, 1:3].sum())

    def ranked(minima: list[Minimum]) -> list[tuple[Minimum, list[str]]]:
        distinct: list[Minimum] = []
        for found in sorted(minima, key=lambda minimum: round(minimum.criterion, 6)):
            seen = any(np.allclose(found.theta, old.theta, 0.01, 0.002) for old in distinct)
            if np.isfinite(found.criterion) and not seen:
                distinct.append(found)
        return sorted([(found, defects(problem, found)) for found in distinct], key=doubt)

    search = minimise if method == "cue" else two_step
    minima = [search(problem, point, free, box) for point in points]
    result = ranked(minima)
    if method == "cue" and (not result or any(doubt(result[0]))):
        # Fixed weights do not reward a large variance, so they lead away from high curvature.
        detour = two_step(problem, points[0], free, box).theta
        result = ranked([*minima, minimise(problem, detour, free, box)])
    if not result:
        raise HabitcourseError(
            "The moments have no usable covariance at these values. Either the equation holds "
            "with no error, as at the degenerate point gamma = 1, alpha * beta = 1, or a few "
            "extreme growth rates swamp the rest. Fix other values, or trim growth."
        )
    return result
