"""The real business cycle model with Jaimovich-Rebelo preferences and news about technology.

Utility is ((c - psi h^theta X)^(1 - sigma) - 1) / (1 - sigma), where X = c^gamma X(-1)^(1 - gamma)
is an average of the household's own past consumption. Capital has variable utilisation and
investment adjustment costs. News arrives two quarters ahead. The calibration is the course's.
"""

from sympy import log

from habitcourse.solve.model import Model
from habitcourse.symbolic.equations import E, Equation, shift
from habitcourse.symbolic.symbols import Parameter, Shock, Variable

y = Variable("y", "output")
c = Variable("c", "consumption")
i = Variable("i", "investment")
k = Variable("k", "capital")
h = Variable("h", "hours")
u = Variable("u", "utilisation")
w = Variable("w", "real wage")
r = Variable("r", "rental rate of capital")
q = Variable("q", "price of installed capital")
X = Variable("X", "average of past consumption")
lam = Variable("lam", "marginal utility of wealth")
nu = Variable("nu", "utility cost of a higher average")
A = Variable("A", "technology")
e_a = Shock("e_a", "technology shock")
e_news = Shock("e_news", "news of technology two quarters ahead")

beta = Parameter("beta", "discount factor", within="(0, 1)")
sigma = Parameter("sigma", "curvature of utility", within="(0, inf)")
theta = Parameter("theta", "curvature of the disutility of work", within="[1, inf)")
gamma = Parameter("gamma", "strength of the wealth effect on hours", within="[0, 1]")
alpha = Parameter("alpha", "capital share", within="(0, 1)")
delta = Parameter("delta", "steady-state depreciation rate", within="(0, 1]")
phi_x = Parameter("phi_x", "investment adjustment cost", within="[0, inf)")
eps_u = Parameter("eps_u", "elasticity of marginal depreciation", within="[0, inf)")
h_ss = Parameter("h_ss", "steady-state hours", within="(0, inf)", tex=r"\bar{h}")
rho_a = Parameter("rho_a", "persistence of technology", within="[-1, 1]")
psi = Parameter("psi", "weight on the disutility of work", within="(0, inf)")
d1 = Parameter("d1", "marginal depreciation at normal utilisation", within="(0, inf)")

surplus = c - psi * h**theta * X
U_c = surplus**-sigma
m = beta * lam(+1) / lam
depreciation = delta + d1 * (u ** (1 + eps_u) - 1) / (1 + eps_u)
growth = i / i(-1)
cost, marginal_cost = phi_x * (growth - 1) ** 2, 2 * phi_x * (growth - 1)

equations = {
    "consumption": Equation(lam, U_c - gamma * nu * X / c),
    "labour supply": Equation(lam * w, theta * psi * h ** (theta - 1) * X * U_c),
    "cost of the average": Equation(
        nu, psi * h**theta * U_c + beta * (1 - gamma) * E(nu(+1) * X(+1) / X)
    ),
    "average": Equation(X, c**gamma * X(-1) ** (1 - gamma)),
    "capital": Equation(q, E(m * shift(r * u + (1 - depreciation) * q, 1))),
    "investment": Equation(
        1,
        q * (1 - cost - marginal_cost * growth) + E(m * shift(q * marginal_cost * growth**2, 1)),
    ),
    "utilisation": Equation(r, q * d1 * u**eps_u),
    "accumulation": Equation(k, (1 - depreciation) * k(-1) + (1 - cost) * i),
    "production": Equation(y, A * (u * k(-1)) ** alpha * h ** (1 - alpha)),
    "labour demand": Equation(w, (1 - alpha) * y / h),
    "capital demand": Equation(r, alpha * y / (u * k(-1))),
    "resources": Equation(y, c + i),
    "technology": Equation(log(A), rho_a * log(A(-1)) + e_a + e_news(-2)),
}

decay = 1 - beta * (1 - gamma)
steady_state = {
    A: 1,
    q: 1,
    u: 1,
    h: h_ss,
    r: 1 / beta - 1 + delta,
    d1: r,
    y: h * (alpha / r) ** (alpha / (1 - alpha)),
    k: alpha * y / r,
    i: delta * k,
    c: y - i,
    X: c,
    w: (1 - alpha) * y / h,
    psi: h**-theta / (theta * c / (w * h) + gamma / decay),
    nu: psi * h**theta * U_c / decay,
    lam: U_c - gamma * nu,
}

model = Model(
    "jaimovich_rebelo",
    description="Jaimovich-Rebelo preferences and news about technology",
    variables=[y, c, i, k, h, u],
    equations=equations,
    steady_state=steady_state,
    shocks={e_a: 0.01, e_news: 0.01},
    parameters={
        beta: 0.985,
        sigma: 1,
        theta: 1.4,
        gamma: 0.001,
        alpha: 0.36,
        delta: 0.025,
        phi_x: 0.65,
        eps_u: 0.15,
        h_ss: 0.2,
        rho_a: 0.99,
    },
)
