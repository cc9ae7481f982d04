"""Additive deep habits in private and public consumption, with capital.

The economy is that of Ravn, Schmitt-Grohé and Uribe (2005), section 2, and the aggregator that of
their 2007 appendix: a variety is worth c_i - theta s_i(-1). Investment has no habit. The model
gives phi = 0.0853 and gbar = 0.0318, the figures in the 2005 tables.
"""

from habitcourse.models.deep_capital import g, with_capital
from habitcourse.models.deep_economy import c, eta, rho
from habitcourse.models.demand import AdditiveDemand
from habitcourse.symbolic.symbols import Parameter

# A negative strength makes a good durable: past purchases stand in for today's.
BELOW_ONE = "(-inf, 1)"
theta = Parameter("theta", "strength of habit in utility", within=BELOW_ONE)
theta_d = Parameter("theta_d", "strength of habit in the demand for consumption", within=BELOW_ONE)
theta_g = Parameter("theta_g", "strength of habit in government spending", within=BELOW_ONE)

model = with_capital(
    "deep_additive",
    "Additive deep habits, with capital and government",
    consumption=AdditiveDemand(c, theta=theta, theta_d=theta_d, rho=rho, eta=eta),
    government=AdditiveDemand(g, theta=theta_g, theta_d=theta_g, rho=rho, eta=eta),
    investment=None,
    habits={theta: 0.86, theta_d: 0.86, theta_g: 0.86},
)
