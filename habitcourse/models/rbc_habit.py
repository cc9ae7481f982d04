"""The real business cycle model with external habit and investment adjustment costs.

Utility is ([(c - chi c(-1))^(1 - varrho) (1 - h)^varrho]^(1 - sigma_c) - 1) / (1 - sigma_c), where
the household takes c(-1), everyone's past consumption, as given. The calibration is the course's.
"""

from sympy import log

from habitcourse.solve.model import Model
from habitcourse.symbolic.equations import E, Equation, shift
from habitcourse.symbolic.symbols import Parameter, Shock, Variable

y = Variable("y", "output")
c = Variable("c", "consumption")
i = Variable("i", "investment")
k = Variable("k", "capital")
h = Variable("h", "hours", within="(0, 1)")
w = Variable("w", "real wage")
R = Variable("R", "gross real interest rate")
r = Variable("r", "rental rate of capital")
q = Variable("q", "price of installed capital")
lam = Variable("lam", "marginal utility of wealth")
A = Variable("A", "technology")
g = Variable("g", "government spending")
e_a = Shock("e_a", "technology shock")
e_g = Shock("e_g", "government spending shock")

beta = Parameter("beta", "discount factor", within="(0, 1)")
sigma_c = Parameter("sigma_c", "curvature of utility", within="(0, inf)")
varrho = Parameter("varrho", "weight on leisure", within="(0, 1)")
chi = Parameter("chi", "strength of habit", within="[0, 1)")
alpha = Parameter("alpha", "capital share", within="(0, 1)")
delta = Parameter("delta", "depreciation rate", within="(0, 1]")
phi_x = Parameter("phi_x", "investment adjustment cost", within="[0, inf)")
s_g = Parameter("s_g", "government share of output", within="(0, 1)")
rho_a = Parameter("rho_a", "persistence of technology", within="[-1, 1]")
rho_g = Parameter("rho_g", "persistence of spending", within="[-1, 1]")
gbar = Parameter("gbar", "steady-state government spending", tex=r"\bar{g}")

surplus = c - chi * c(-1)
curvature = (1 - varrho) * (1 - sigma_c) - 1
marginal_utility = (1 - varrho) * surplus**curvature * (1 - h) ** (varrho * (1 - sigma_c))
m = beta * lam(+1) / lam
growth = i / i(-1)
cost, marginal_cost = phi_x * (growth - 1) ** 2, 2 * phi_x * (growth - 1)

equations = {
    "marginal utility": Equation(lam, marginal_utility),
    "labour supply": Equation(w, varrho / (1 - varrho) * surplus / (1 - h)),
    "bonds": Equation(1, R * E(m)),
    "capital": Equation(q, E(m * (r(+1) + (1 - delta) * q(+1)))),
    "investment": Equation(
        1,
        q * (1 - cost - marginal_cost * growth) + E(m * shift(q * marginal_cost * growth**2, 1)),
    ),
    "accumulation": Equation(k, (1 - delta) * k(-1) + (1 - cost) * i),
    "production": Equation(y, (A * h) ** (1 - alpha) * k(-1) ** alpha),
    "labour demand": Equation(w, (1 - alpha) * y / h),
    "capital demand": Equation(r, alpha * y / k(-1)),
    "resources": Equation(y, c + i + g),
    "technology": Equation(log(A), rho_a * log(A(-1)) + e_a),
    "spending": Equation(log(g / gbar), rho_g * log(g(-1) / gbar) + e_g),
}

consumption_share = 1 - s_g - delta * alpha / r
work = (1 - varrho) * (1 - alpha)
steady_state = {
    A: 1,
    q: 1,
    R: 1 / beta,
    r: 1 / beta - 1 + delta,
    h: work / (work + varrho * (1 - chi) * consumption_share),
    y: h * (alpha / r) ** (alpha / (1 - alpha)),
    k: alpha * y / r,
    i: delta * k,
    c: consumption_share * y,
    gbar: s_g * y,
    g: gbar,
    w: (1 - alpha) * y / h,
    lam: marginal_utility,
}

model = Model(
    "rbc_habit",
    description="Real business cycles with external habit",
    variables=[y, c, i, k, h, w, R],
    equations=equations,
    steady_state=steady_state,
    shocks={e_a: 0.01, e_g: 0.01},
    parameters={
        beta: 0.99,
        sigma_c: 2,
        varrho: 0.689169,
        chi: 0.5,
        alpha: 0.3,
        delta: 0.025,
        phi_x: 0,
        s_g: 0.2,
        rho_a: 0.75,
        rho_g: 0.75,
    },
)
