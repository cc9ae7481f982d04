"""Relative deep habits in consumption, investment and government spending.

This is section 2 of Ravn, Schmitt-Grohé and Uribe (2005). The paper's table has phi = 0.0853 and
gbar = 0.0318, which are those of deep_additive; here its targets give 0.0377 and 0.0357.
"""

from habitcourse.models.deep_capital import g, i, with_capital
from habitcourse.models.deep_economy import c, eta, rho
from habitcourse.models.demand import RelativeDemand
from habitcourse.symbolic.symbols import Parameter

theta = Parameter("theta", "strength of habit in utility")
theta_d = Parameter("theta_d", "strength of habit in the demand for consumption")
theta_i = Parameter("theta_i", "strength of habit in investment")
theta_g = Parameter("theta_g", "strength of habit in government spending")

model = with_capital(
    "deep_relative_capital",
    "Relative deep habits, with capital and government",
    consumption=RelativeDemand(c, theta=theta, theta_d=theta_d, rho=rho, eta=eta),
    investment=RelativeDemand(i, theta=theta_i, theta_d=theta_i, rho=rho, eta=eta),
    government=RelativeDemand(g, theta=theta_g, theta_d=theta_g, rho=rho, eta=eta),
    habits={theta: -0.1, theta_d: -0.1, theta_i: -0.1, theta_g: -0.1},
)
