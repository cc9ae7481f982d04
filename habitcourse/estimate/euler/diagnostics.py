"""What can be wrong with a minimum of the GMM criterion, in words for the user."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from habitcourse.errors import counted
from habitcourse.estimate.euler.equation import log_noise_factor, log_x
from habitcourse.estimate.euler.gmm import Minimum, Moments, Problem
from habitcourse.estimate.euler.sample import Panel, Sample

# A standard error beyond which an estimate says little that we did not know.
WIDE = {"alpha": 0.15, "beta": 0.05, "gamma": 2.0, "sigma2": 0.01}
DOMINANT_LEVERAGE = 0.5


def distance_from_degenerate(theta: np.ndarray) -> float:
    """Below 1 a minimum is taken to be the degenerate point, and below 2 to be near it."""
    alpha, beta, gamma = theta[:3]
    return max(abs(gamma - 1) / 0.15, abs(alpha * beta - 1) / 0.1)


def negative_share(sample: Sample, theta: np.ndarray) -> float:
    """The share of rows with alpha beta x(t+1) >= 1, which is negative marginal utility.

    Noise hides which rows they are, so we then take the true ln x to be normal, with the observed
    mean and the observed variance less the noise's.
    """
    if theta[0] <= 0:
        return 0.0
    log_k = np.log(theta[0] * theta[1]) + log_x(sample, theta)[0]
    if theta[3] < 1e-9:
        return float(np.mean(log_k >= 0))
    true_variance = max(log_k.var() - 2 * log_noise_factor(theta), 1e-12)
    return float(ndtr(log_k.mean() / np.sqrt(true_variance)))


def defects(problem: Problem, minimum: Minimum) -> list[str]:
    """Reasons to think that a low criterion is an artefact and not a good fit."""
    theta, found = minimum.theta, []
    if distance_from_degenerate(theta) < 1:
        found.append(
            "The estimate is at or near the degenerate point gamma = 1, alpha * beta = 1, where "
            "marginal utility is zero and the equation holds for any data. It is no evidence of "
            "habit. Fix gamma or beta."
        )
    if (leverage := Moments(problem, theta).largest_leverage()) > DOMINANT_LEVERAGE:
        cluster = "household" if problem.kernel is None else "date"
        found.append(
            f"One {cluster} supplies {leverage:.0%} of the variance of a combination of the "
            "moments, so J is small for the wrong reason and the standard errors are unreliable. "
            "Trim extreme growth, or fix gamma at a lower value."
        )
    if negative_share(problem.sample, theta) > 0.5:
        found.append("Marginal utility is negative for most households: this is not an optimum.")
    if not minimum.converged:
        found.append("The search stopped before it converged. Fix a parameter.")
    return found


def about_the_estimate(sample: Sample, theta: np.ndarray, free: pd.DataFrame) -> list[str]:
    """``free`` has a row for each estimated parameter: its estimate, and lower and upper bound."""
    notes = []
    for name, (value, low, high) in free.iterrows():
        if min(value - low, high - value) < 1e-5 * (high - low):
            side, bound = ("lower", low) if value - low < high - value else ("upper", high)
            notes.append(
                f"{name} is on the {side} bound of the search, {bound:.4g}, where standard errors "
                "and the J test lose their usual meaning. Use the confidence sets."
            )
    if 1 <= distance_from_degenerate(theta) < 2:
        notes.append(
            "The estimate is not far from the degenerate point gamma = 1, alpha * beta = 1, where "
            "the equation holds for any data. Use the confidence sets."
        )
    growth_variance = sample.log_growth[1].var()
    if 2 * theta[3] > growth_variance * (1 + 6 / np.sqrt(len(sample.rows))):
        notes.append(
            f"Noise with sigma2 = {theta[3]:.3g} would make consumption growth vary more than it "
            f"does: these data allow at most {growth_variance / 2:.3g}. Fix sigma2 below that."
        )
    share = negative_share(sample, theta)
    if (0.001 if theta[3] else 0) < share <= 0.5:
        notes.append(
            f"Marginal utility is negative in about {100 * share:.2g}% of household-years at these "
            "values: the habit is too strong for consumption this variable."
        )
    if "beta" in free.index and theta[1] > 1:
        notes.append("beta is above 1, which no impatient household has.")
    if "gamma" in free.index and theta[2] < 1 and theta[0] > 1e-5:
        notes.append("gamma is below 1, where a positive alpha means satiation and not habit.")
    return notes


def about_identification(covariance: pd.DataFrame) -> list[str]:
    """Name the poorly determined parameters, and the pairs of them that trade off."""
    errors = pd.Series(np.sqrt(np.diag(covariance)), covariance.index)
    if lost := list(errors.index[np.isinf(errors)]):
        return [
            f"The moments do not identify {', '.join(lost)} here: the criterion is flat along a "
            "ridge, and there is no standard error. Fix a parameter or add instruments."
        ]
    correlation = covariance / np.outer(errors, errors)
    notes, seen = [], set()
    for name in [name for name in WIDE if errors.get(name, 0) > WIDE[name]]:
        others = correlation[name].drop(name).abs()
        if name in seen:
            continue
        if others.max() > 0.95:
            seen.add(partner := others.idxmax())
            notes.append(
                f"{name} and {partner} trade off along a ridge (their estimates have correlation "
                f"{correlation[name][partner]:.3f}). Fix one of them, or use the confidence sets."
            )
        else:
            notes.append(f"{name} is weakly identified. Use the confidence sets, or fix it.")
    return notes


def about_the_instruments(panel: Panel, problem: Problem, noisy: bool) -> list[str]:
    notes = []
    for name in problem.sample.instruments:
        column, shift, _ = panel.parse(name)
        if column in ("consumption", "growth") and shift > (-2 if noisy else 0):
            reason = "is not known in year t" if shift > 0 else "shares the equation's noise"
            notes.append(f"{name} is not a valid instrument: it {reason}. Use {column}(-2).")
    rate, dates = problem.sample.log_return, len(problem.years)
    if (size := np.abs(np.expm1(rate))).max() > 1 or np.median(size) > 0.25:
        notes.append(
            f"The interest_rate is typically {np.median(size):.0%} in size, and reaches "
            f"{size.max():.0%}. If some or all of it is in per cent, write 3% as 0.03."
        )
    common = np.allclose(rate, problem.year_means(rate)[problem.year])
    if common and problem.kernel is None and problem.clusters > 1:
        notes.append(
            f"All households share the interest rate, seen at {counted(dates, 'date')} only. "
            "Standard errors treat households as independent, and so ignore common shocks."
        )
    return notes
