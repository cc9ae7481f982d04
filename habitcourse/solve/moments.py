"""Exact second moments of  x_t = T s_{t-1} + R e_t,  where the states s are some of the x.

A Schur decomposition splits the states into those with unit roots and a stationary rest. A
variable that loads on no unit root depends on that rest alone, whose variance solves a Lyapunov
equation.
"""

import numpy as np
from scipy.linalg import schur, solve_discrete_lyapunov

_UNIT_ROOT = 1 - 1e-6


class StationaryPart:
    def __init__(self, transition: np.ndarray, impact: np.ndarray, states: np.ndarray) -> None:
        """The rows of both matrices should be in comparable units, such as per cent."""
        form, basis, units = np.zeros((0, 0)), np.zeros((0, 0)), 0
        if len(states):
            form, basis, units = schur(
                transition[states], sort=lambda a, b: np.hypot(a, b) > _UNIT_ROOT
            )
        loading = np.abs(transition @ basis[:, :units]).max(axis=1, initial=0)
        self.stationary = loading <= 1e-9 * np.abs(transition).max(axis=1, initial=1)
        self.loading, self.impact = transition @ basis[:, units:], impact
        self.persistence = form[units:, units:]
        self.innovation = basis[:, units:].T @ impact[states]

    def autocovariances(self, covariance: np.ndarray, lags: int = 0) -> list[np.ndarray]:
        """Cov(x_t, x_{t-k}) for k from 0 to ``lags``. Only stationary variables' entries count."""
        loading, persistence, innovation = self.loading, self.persistence, self.innovation
        states = innovation @ covariance @ innovation.T
        if len(states):
            states = solve_discrete_lyapunov(persistence, states)
        found = [loading @ states @ loading.T + self.impact @ covariance @ self.impact.T]
        cross = persistence @ states @ loading.T + innovation @ covariance @ self.impact.T
        for _ in range(lags):
            found.append(loading @ cross)
            cross = persistence @ cross
        return found
