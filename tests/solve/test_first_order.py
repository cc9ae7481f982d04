"""The solver against models whose solutions are known in closed form."""

import pickle

import numpy as np
import pytest
import sympy as sp

import habitcourse as hc
from habitcourse import E, Equation, Model
from habitcourse.errors import ExplosiveError, IndeterminacyError

x, p, z = hc.variables("x p z", zero=True)
e, u = hc.Shock("e"), hc.Shock("u")
a, rho = hc.parameters("a rho")


def linear(*equations, **values):
    named = {f"number {k}": equation for k, equation in enumerate(equations)}
    return Model("linear", equations=named, parameters={a: 0.5, rho: 0.8}).solve(**values)


def response(solution, name, periods=6, shock="e"):
    return solution.irf(shock, size=1, periods=periods, units="level")[name].to_numpy()


@pytest.mark.parametrize("closed_form", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_growth_model_with_full_depreciation_and_log_utility(seed, closed_form):
    c, k, A = hc.variables("c k A")
    alpha, beta = hc.parameters("alpha beta")
    share, patience, persistence = np.random.default_rng(seed).uniform(0.2, 0.95, 3)
    steady = {A: 1, k: (alpha * beta) ** (1 / (1 - alpha)), c: k**alpha - k}
    solution = Model(
        "growth",
        equations={
            "Euler": Equation(1 / c, beta * E(alpha * A(+1) * k ** (alpha - 1) / c(+1))),
            "resources": Equation(c + k, A * k(-1) ** alpha),
            "technology": Equation(sp.log(A), rho * sp.log(A(-1)) + e),
        },
        parameters={alpha: share, beta: patience, rho: persistence},
        steady_state=steady if closed_form else None,
    ).solve()
    assert solution.steady["k"] == pytest.approx((share * patience) ** (1 / (1 - share)), rel=1e-10)
    rules = solution.decision_rules().loc[["k", "c"], ["k(-1)", "A(-1)", "e"]]
    np.testing.assert_allclose(rules, [[share, persistence, 1]] * 2, atol=1e-10)


def test_no_state():
    np.testing.assert_allclose(response(linear(Equation(p, a * p(+1) + e)), "p", 3), [1, 0, 0])


def test_no_forward_looking_variable():
    np.testing.assert_allclose(
        response(linear(Equation(x, rho * x(-1) + e)), "x"), 0.8 ** np.r_[:6]
    )


def test_no_dynamics_at_all():
    np.testing.assert_allclose(response(linear(Equation(x, 2 * e)), "x", 2), [2, 0])


def test_no_shock():
    solution = linear(Equation(x, rho * x(-1)), Equation(p, a * p(+1) + x))
    assert solution.decision_rules().loc["p", "x(-1)"] == pytest.approx(0.8 / (1 - 0.4))
    assert not solution.simulate(5).to_numpy().any()
    assert not solution.moments().to_numpy().any()
    with pytest.raises(hc.HabitcourseError, match="no shock named"):
        solution.irf("e")


@pytest.mark.parametrize("lead", [1, 2, 5])
def test_long_leads(lead):
    solution = linear(Equation(x, rho * x(-1) + e), Equation(p, a * p(lead) + x))
    np.testing.assert_allclose(response(solution, "p"), 0.8 ** np.r_[:6] / (1 - 0.5 * 0.8**lead))
    assert list(solution.irf("e")) == ["x", "p"]


def test_long_lags_and_dated_shocks():
    solution = linear(Equation(x, a * x(-3) + e(-2) + e(+1)))
    np.testing.assert_allclose(response(solution, "x", 9), [0, 0, 1, 0, 0, 0.5, 0, 0, 0.25])


def test_an_earlier_expectation_misses_the_shock():
    solution = linear(Equation(x, rho * x(-1) + e), Equation(p, E(x, -1)))
    np.testing.assert_allclose(response(solution, "p", 3), [0, 0.8, 0.64], atol=1e-14)


def test_unit_root():
    solution = linear(Equation(x, x(-1) + e), Equation(p, a * p(+1) + x), Equation(z, x - x(-1)))
    np.testing.assert_allclose(response(solution, "p"), 2)
    deviation = solution.moments("level")["standard deviation"]
    assert dict(deviation) == pytest.approx({"x": np.inf, "p": np.inf, "z": 0.01})
    with pytest.warns(hc.HabitcourseWarning, match="unit root"):
        assert list(solution.correlations()) == ["z"]


def test_indeterminacy_shows_roots_counts_and_a_hint():
    with pytest.raises(IndeterminacyError, match=r"(?s)0 root.*1 forward.*0\.5\b.*timing"):
        linear(Equation(p, a * p(+1) + e), a=2)


def test_explosiveness_shows_roots_counts_and_a_hint():
    with pytest.raises(ExplosiveError, match=r"(?s)1 root.*0 forward.*1\.2\b.*timing"):
        linear(Equation(x, rho * x(-1) + e), rho=1.2)


def test_right_counts_in_the_wrong_places():
    with pytest.raises(ExplosiveError, match="rank condition"):
        linear(Equation(x, 2 * x(-1) + e), Equation(p, 2 * p(+1)))


@pytest.mark.parametrize("date", [-1, 0, 1])
def test_a_repeated_equation(date):
    first = Equation(x + p, a * (x(date) + p(date)) + e)
    with pytest.raises(hc.SolutionError, match="do not determine"):
        linear(first, Equation(2 * first.lhs, 2 * first.rhs))


@pytest.mark.parametrize("seed", range(20))
def test_random_systems_with_planted_roots(seed):
    """(I - U L^-1)(I - S L) x = e has the solution x = S x(-1) + e when S and U are stable."""
    random = np.random.default_rng(seed)
    size = random.integers(1, 5)
    stable, forward = (
        matrix * 0.9 / np.abs(np.linalg.eigvals(matrix)).max()
        for matrix in random.normal(size=(2, size, size))
    )
    names = [hc.Variable(f"x{k}", zero=True) for k in range(size)]
    lag, now, lead = (sp.Matrix([name(date) for name in names]) for date in (-1, 0, 1))
    left = now - stable @ lag - forward @ (lead - stable @ now) - sp.eye(size)[:, 0] * e
    rules = linear(*left).decision_rules().loc[map(str, names), [*map(str, lag), "e"]]
    np.testing.assert_allclose(rules, np.hstack([stable, np.eye(size, 1)]), atol=1e-9)


def test_new_parameter_values_need_no_sympy(monkeypatch):
    model = hc.load_model("rbc_habit")
    before = model.solve().impact

    def refuse(*_, **__):
        raise AssertionError("sympy was called")

    for method in ("__new__", "subs", "xreplace", "atoms"):
        monkeypatch.setattr(sp.Basic, method, refuse)
    after = model.solve(chi=0.123).impact
    monkeypatch.undo()
    assert not np.allclose(before, after)


def test_a_model_survives_pickling():
    model = hc.load_model("rbc_habit").with_parameters(chi=0.7)
    assert pickle.loads(pickle.dumps(model)).solve().irf("e_a").equals(model.solve().irf("e_a"))
