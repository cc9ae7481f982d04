"""A root of a system of equations: Newton's method, with scipy's solvers to fall back on."""

from collections.abc import Callable, Iterator

import numpy as np

# Gives the residuals, their Jacobian, and the size of the terms in each equation.
Evaluate = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray, np.ndarray]]


def find_root(evaluate: Evaluate, start: np.ndarray) -> tuple[np.ndarray, bool]:
    """The best point found, and whether it is a root."""
    best, best_error = start, np.inf
    with np.errstate(all="ignore"):
        for candidate in _candidates(evaluate, start):
            point = _newton(evaluate, candidate)
            residuals, _, sizes = evaluate(point)
            if (np.abs(residuals) <= 1e-10 * np.nan_to_num(sizes, posinf=0) + 1e-12).all():
                return point, True
            if (error := float(np.abs(residuals).max())) < best_error:
                best, best_error = point, error
    return best, False


def _newton(evaluate: Evaluate, x: np.ndarray) -> np.ndarray:
    """Damped Newton steps. With a unit root there are many solutions; we take the shortest step."""
    residuals, jacobian, sizes = evaluate(x)
    for _ in range(100):
        if not (np.isfinite(residuals).all() and np.isfinite(jacobian).all()):
            break
        units = np.maximum(np.abs(x), 1e-2)
        rows = np.fmax(np.abs(jacobian * units).max(axis=1), 1e-3 * sizes)
        rows[rows == 0] = 1
        scaled = jacobian * units / rows[:, None]
        step = -units * np.linalg.lstsq(scaled, residuals / rows, rcond=1e-13)[0]
        size = np.linalg.norm(residuals / rows)
        for length in 0.5 ** np.arange(30 if size > 1e-13 else 1):
            trial = evaluate(x + length * step)
            if np.linalg.norm(trial[0] / rows) < size:
                x, (residuals, jacobian, sizes) = x + length * step, trial
                break
        else:
            break
    return x


def _candidates(evaluate: Evaluate, start: np.ndarray) -> Iterator[np.ndarray]:
    """Where to start Newton's method: the guess, then what sturdier methods make of it."""
    yield start
    from scipy.optimize import least_squares, root

    def finite(x: np.ndarray, part: int) -> np.ndarray:
        return np.nan_to_num(evaluate(x)[part], nan=1e10, posinf=1e10, neginf=-1e10)

    residuals, jacobian = (lambda x: finite(x, 0)), (lambda x: finite(x, 1))
    unit = np.where(start == 0, 1.0, start)
    scatter = np.random.default_rng(0).uniform(0.1, 1.5, (6, len(start)))
    for guess in (start, *(unit * scatter)):
        if not np.isfinite(evaluate(guess)[0]).all():
            continue
        if guess is not start:
            yield guess
        yield root(residuals, guess, jac=jacobian, method="lm", options={"maxiter": 500}).x
        if guess is start:
            yield least_squares(residuals, guess, jacobian, x_scale="jac", max_nfev=500).x
