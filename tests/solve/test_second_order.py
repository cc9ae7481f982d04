from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import habitcourse as hc
from tests.solve.dynare_rules import second_order_rules

REFERENCE = Path(__file__).parents[1] / "reference"


def assert_rules_match(model, expected):
    ours = hc.second_order(model).decision_rules("level").T
    ours.index = ["*".join(sorted(term.split("*"))) for term in ours.index]
    assert {term for term in ours.index if "*" in term} <= set(expected.index)
    np.testing.assert_allclose(ours.loc[expected.index], expected, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("name", ["rbc_habit", "jaimovich_rebelo"])
def test_rules_match_dynares_stored_numbers(name):
    expected = pd.read_csv(REFERENCE / f"second_order_{name}.csv", index_col=0)
    assert_rules_match(hc.load_model(name), expected)


@pytest.mark.peers
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("rbc_habit", {"chi": 0.9, "phi_x": 2, "sigma_c": 1}),
        ("jaimovich_rebelo", {"gamma": 0.3, "sigma": 2}),
        ("deep_additive", {}),
    ],
)
def test_rules_match_dynare_at_other_values(name, changes, tmp_path):
    model = hc.load_model(name).with_parameters(**changes)
    assert_rules_match(model, second_order_rules(model, tmp_path))


@pytest.mark.parametrize("seed", range(5))
def test_a_lognormal_expectation_has_its_closed_form(seed):
    rho, size = np.random.default_rng(seed).uniform(0.05, 0.9, 2)
    p, z, e = hc.Variable("p"), hc.Variable("z", zero=True), hc.Shock("e")
    model = hc.Model(
        "price",
        equations={"p": hc.Equation(p, sp.exp(z(+1))), "z": hc.Equation(z, rho * z(-1) + e)},
        shocks={e: size},
        steady_state={p: 1},
    )
    solution = hc.second_order(model)  # ln p = rho z + size^2 / 2, exactly
    path = solution.simulate(30, seed=seed)
    np.testing.assert_allclose(path["p"], rho * path["z"] + 50 * size**2)
    assert solution.means()["p"] == pytest.approx(50 * size**2)


@pytest.mark.parametrize("name", ["rbc_habit", "jaimovich_rebelo", "two_country", "nk_habit"])
def test_the_error_is_of_third_order(name):
    model = hc.load_model(name)
    solution = hc.second_order(model)
    shock = solution.shocks[0]

    def error(size):
        exact = hc.perfect_foresight(model, {shock: size}, periods=12)
        return (solution.irf(shock, size=size, periods=12) - exact).abs().max(axis=None)

    assert error(0.004) / error(0.002) == pytest.approx(8, rel=0.1)


def test_pruning_keeps_large_shocks_from_exploding():
    x, e = hc.Variable("x", zero=True), hc.Shock("e")
    law = hc.Equation(x, 0.9 * x(-1) + x(-1) ** 2 + e)
    solution = hc.second_order(hc.Model("square", equations={"x": law}, shocks={e: 0.5}))
    path = solution.simulate(20_000, units="level")["x"]
    assert path.mean() == pytest.approx(0.25 / (1 - 0.81) / 0.1, rel=0.1)
    assert solution.means("level")["x"] == pytest.approx(0.25 / (1 - 0.81) / 0.1)
