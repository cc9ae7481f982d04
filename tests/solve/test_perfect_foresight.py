from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import habitcourse as hc
from benchmarks.harness import peak_bytes

RBC = hc.load_model("rbc_habit")
REFERENCE = pd.read_csv(
    Path(__file__).parents[1] / "reference" / "nonlinear_rbc_habit.csv", keep_default_na=False
)


@pytest.mark.parametrize(("case", "expected"), list(REFERENCE.groupby(["set", "shock", "size"])))
def test_paths_match_dynare(case, expected):
    changes, shock, size = case
    model = RBC.with_parameters(
        **{p.split("=")[0]: float(p.split("=")[1]) for p in changes.split()}
    )
    expected = expected.set_index("period").drop(columns=["set", "shock", "size"])
    found = hc.perfect_foresight(model, {shock: size}, periods=len(expected))
    np.testing.assert_allclose(found[expected.columns], expected, rtol=0, atol=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_growth_model_follows_its_closed_form_after_any_announcement(seed):
    random = np.random.default_rng(seed)
    alpha, beta = random.uniform(0.2, 0.7), random.uniform(0.8, 0.99)
    c, k, e = *hc.variables("c k"), hc.Shock("e")
    output = sp.exp(e) * k(-1) ** alpha
    model = hc.Model(
        "growth",
        equations={
            "saving": hc.Equation(1 / c, alpha * beta * hc.shift(output / c, 1) / k),
            "resources": hc.Equation(c + k, output),
        },
        guess={k: 0.1, c: 0.3},
    )
    shocks = random.normal(0, 2, 5)  # large enough that Newton needs help
    expected = np.convolve(100 * shocks, alpha ** np.arange(40))[:40]
    found = hc.perfect_foresight(model, {"e": list(shocks)})
    np.testing.assert_allclose(found["k"], expected, atol=1e-5)


def test_a_tiny_announced_shock_is_the_linear_response_to_news():
    model = hc.load_model("jaimovich_rebelo")
    announced = hc.perfect_foresight(model, {"e_a": [0, 0, 1e-6]})
    np.testing.assert_allclose(announced, model.solve().irf("e_news", size=1e-6), atol=1e-7)


def test_a_short_horizon_is_refused():
    with pytest.raises(hc.SolutionError, match="horizon of 12 is too short"):
        hc.perfect_foresight(RBC, {"e_a": -0.2}, periods=10, horizon=12)


def test_a_shock_that_no_path_survives_is_refused():
    x, e = hc.Variable("x"), hc.Shock("e")
    model = hc.Model("root", equations={"x": hc.Equation(x**2, 1 + e)}, steady_state={x: 1})
    with pytest.raises(hc.SolutionError, match="shock"):
        hc.perfect_foresight(model, {"e": -2})


def test_memory_is_linear_in_the_horizon():
    def peak(horizon):
        return peak_bytes(lambda: hc.perfect_foresight(RBC, {"e_a": 0.05}, horizon=horizon))

    assert peak(1600) < 5 * peak(400)
