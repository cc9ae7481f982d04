"""The Euler equation in observed consumption: Gayle and Khorunzhina (2009), equation (3.3).

With g the gross growth of observed consumption, R the gross return and w the taste shifters, let

    x(t) = exp(delta' (w(t) - w(t-1))) (g(t) / g(t-1)^alpha)^(1 - gamma).

At the true parameters this residual has mean zero given what is known in year t:

    beta R x(t+1) / g(t+1) * (1 / A1 - alpha beta x(t+2) / A2) - (1 - alpha beta x(t+1) / A3).

A1, A2 and A3 are the factors by which lognormal measurement error inflates the three terms.
Parameters travel as the vector (alpha, beta, gamma, sigma2, *delta).
"""

import numpy as np

from habitcourse.estimate.euler.sample import Sample

PARAMETERS = ("alpha", "beta", "gamma", "sigma2")
BETA = PARAMETERS.index("beta")


def noise_exponents(alpha: float, gamma: float) -> np.ndarray:
    """ln(A1, A2, A3) / sigma2, above its derivatives with respect to alpha and to gamma."""
    a = 1 - gamma
    return np.array(
        [
            [
                (alpha * a) ** 2 + gamma**2 - alpha * gamma * a,
                (alpha * a) ** 2 + gamma**2 + a * (1 + alpha),
                (1 + alpha + alpha**2) * a**2,
            ],
            [2 * alpha * a**2 - gamma * a, 2 * alpha * a**2 + a, (1 + 2 * alpha) * a**2],
            [
                2 * gamma - 2 * alpha**2 * a - alpha * (a - gamma),
                2 * gamma - 2 * alpha**2 * a - (1 + alpha),
                -2 * (1 + alpha + alpha**2) * a,
            ],
        ]
    )


def log_x(sample: Sample, theta: np.ndarray) -> np.ndarray:
    """ln x(t+1) and ln x(t+2)."""
    alpha, gamma, growth = theta[0], theta[2], sample.log_growth
    return theta[4:] @ sample.shifter_changes + (1 - gamma) * (growth[1:] - alpha * growth[:-1])


def log_noise_factor(theta: np.ndarray) -> float:
    """ln A3: measurement error adds twice this to the variance of ln x."""
    return theta[3] * noise_exponents(theta[0], theta[2])[0, 2]


class Residuals:
    """The residual of each household-year at one parameter vector, and its derivatives."""

    def __init__(self, sample: Sample, theta: np.ndarray) -> None:
        self.sample, self.theta = sample, theta
        alpha, beta, gamma, sigma2 = theta[:4]
        self.exponents = noise_exponents(alpha, gamma)
        next_x, later_x = log_x(sample, theta)
        saved = sample.log_return - sample.log_growth[1] + next_x
        self.terms = np.exp([saved, saved + later_x, next_x])
        constants = np.exp(-sigma2 * self.exponents[0]) * [beta, -(beta**2), beta]
        self.terms *= constants[:, None]
        self.factors = np.array([1, alpha, alpha])
        self.values = self.factors @ self.terms - 1

    def derivatives(self) -> np.ndarray:
        """One row a parameter."""
        alpha, beta, gamma, sigma2 = self.theta[:4]
        level, by_alpha, by_gamma = self.exponents * self.factors
        before, between, after = self.sample.log_growth
        # Each parameter acts on the three terms' constants ...
        direct = np.zeros((len(self.theta), 3))
        direct[:4] = (
            [0, 1, 1] - sigma2 * by_alpha,
            self.factors * [1, 2, 1] / beta,
            -sigma2 * by_gamma,
            -level,
        )
        result = direct @ self.terms
        # ... and through ln x(t+1), which is in every term, and ln x(t+2), in the second alone.
        by_next, by_later = self.values + 1, alpha * self.terms[1]
        by_lagged_growth = by_next * before + by_later * between
        result[0] -= (1 - gamma) * by_lagged_growth
        result[2] -= by_next * between + by_later * after - alpha * by_lagged_growth
        next_change, later_change = self.sample.shifter_changes
        result[4:] = by_next * next_change + by_later * later_change
        return result
