import numpy as np
import pandas as pd
import pytest

import habitcourse as hc

DEEP = {
    "deep_relative": ["theta_d"],
    "deep_relative_capital": ["theta_d", "theta_i", "theta_g"],
    "deep_additive": ["theta_d", "theta_g"],
}


def random_values(name, seed):
    random = np.random.default_rng(seed)
    habits = (0, 0.7) if name == "deep_additive" else (-0.12, 0.1)
    ranges = {"beta": (0.97, 0.995), "sigma": (1, 4), "rho": (0, 0.9), "eta": (3, 6)}
    ranges |= {"frisch": (0.5, 3), "h_ss": (0.1, 0.5)} | dict.fromkeys(
        ["theta", *DEEP[name]], habits
    )
    return {key: random.uniform(*limits) for key, limits in ranges.items()}


@pytest.mark.parametrize(
    ("name", "changes", "key", "printed"),
    [
        ("deep_relative", {}, "mu", "1.13"),
        ("deep_relative", {"theta_d": 0}, "mu", "1.23"),
        ("deep_relative", {}, "chi", "3.08"),
        ("deep_relative_capital", {}, "mu", "1.13"),
        ("deep_relative_capital", {}, "delta", "0.0253"),
        ("deep_additive", {}, "phi", "0.0853"),
        ("deep_additive", {}, "gbar", "0.0318"),
    ],
)
def test_the_papers_figures(name, changes, key, printed):
    assert f"{hc.load_model(name).steady_state(**changes)[key]:.3g}" == printed


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", DEEP)
def test_without_deep_habit_the_markup_is_the_textbook_constant(name, seed):
    values = random_values(name, seed) | dict.fromkeys(DEEP[name], 0)
    solution = hc.load_model(name).solve(**values)
    assert solution.steady["mu"] == pytest.approx(values["eta"] / (values["eta"] - 1))
    assert solution.simulate(50)["mu"].abs().max() < 1e-9


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", DEEP)
def test_steady_state_profits_are_zero_and_the_targets_are_met(name, seed):
    values = random_values(name, seed)
    s = hc.load_model(name).steady_state(**values)
    assert s["h"] == pytest.approx(values["h_ss"])
    assert (1 - s["h"]) / (s["h"] * s["chi"]) == pytest.approx(values["frisch"])
    if name == "deep_relative":
        assert s["c"] == pytest.approx(s["w"] * s["h"])
    else:
        assert s["y"] == pytest.approx(s["w"] * s["h"] + s["r"] * s["k"])
        assert [s["c"] / s["y"], s["g"] / s["y"]] == pytest.approx([0.7, 0.12])


def test_without_any_habit_the_two_aggregators_give_one_economy():
    additive, relative = (
        hc.load_model(name).solve(**dict.fromkeys(["theta", *DEEP[name]], 0), sigma=1)
        for name in ("deep_additive", "deep_relative_capital")
    )
    for shock in additive.shocks:
        names = ["y", "c", "i", "k", "h", "w"]
        np.testing.assert_allclose(
            additive.irf(shock)[names], relative.irf(shock)[names], atol=1e-9
        )


@pytest.mark.parametrize("seed", range(4))
def test_swapping_the_countries_mirrors_the_responses(seed):
    model, (g, g_star) = hc.load_model("two_country"), hc.variables("g g_star")
    swapped = model.replace(
        equations={
            "spending": hc.substitute(model.equations["spending abroad"], {g_star: g}),
            "spending abroad": hc.substitute(model.equations["spending"], {g: g_star}),
        }
    )
    draws = np.random.default_rng(seed).uniform([0.4, 0.6, 1, 0, 0], [0.9, 3, 3, 0.5, 0.5])
    values = dict(zip(["omega", "xi", "sigma", "theta_c", "theta_g"], draws, strict=True))
    home, foreign = model.solve(**values).irf("e_g"), swapped.solve(**values).irf("e_g")
    mirror = {"h": "h_star", "c_a": "c_b_star", "c_b": "c_a_star", "mu_a": "mu_b_star"}
    mirror |= {theirs: ours for ours, theirs in mirror.items()}
    np.testing.assert_allclose(home[list(mirror)], foreign[list(mirror.values())], atol=1e-8)
    np.testing.assert_allclose(home[["e", "tby"]], -foreign[["e", "tby"]], atol=1e-8)


def test_superficial_habit_keeps_the_law_of_one_price():
    path = hc.load_model("two_country").solve(deep=0, omega=0.8).irf("e_g")
    np.testing.assert_allclose(path[["mu_a", "mu_a_star", "e_a", "e_b"]], 0, atol=1e-9)


def test_cobb_douglas_is_the_limit():
    at, near = (hc.load_model("two_country").solve(xi=xi, omega=0.7) for xi in (1, 1.0001))
    np.testing.assert_allclose(at.irf("e_g"), near.irf("e_g"), atol=1e-3)


def test_spending_follows_all_twenty_coefficients_of_the_rule():
    draws = np.random.default_rng(0).uniform(-0.08, 0.08, (4, 5))
    table = pd.DataFrame(draws, [1, 2, 3, 4], ["g", "y", "c", "tby", "e"])
    path = hc.feedback_rule(table).solve().irf("e_g")
    fitted = sum(
        path[table.columns].shift(lag, fill_value=0) @ table.loc[lag] for lag in table.index
    )
    np.testing.assert_allclose(path["g"] - fitted, np.eye(40)[0], atol=1e-9)


@pytest.mark.parametrize(
    ("coefficients", "words"),
    [({"gdp": [0.1]}, "no variable"), ({"g": [0.1] * 5}, "lags 1 to 4"), ({"g": ["a"]}, "number")],
)
def test_a_bad_rule_names_its_fault(coefficients, words):
    with pytest.raises(hc.HabitcourseError, match=words):
        hc.feedback_rule(coefficients)
