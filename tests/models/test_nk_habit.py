import itertools
import json
from pathlib import Path

import numpy as np
import pytest

import habitcourse as hc

MODEL = hc.load_model("nk_habit")
CHAPTER = Path(__file__).parents[2] / "book" / "sticky_prices.ipynb"
RANGES = {
    **dict.fromkeys(["b", "theta_p", "theta_w", "phi_r", "rho_g", "rho_u", "rho_v"], (0.01, 0.95)),
    **dict.fromkeys(["eta_p", "eta_w", "phi_y"], (0, 1)),
    **dict.fromkeys(["eps_p", "eps_w"], (1.5, 20)),
    "beta": (0.9, 0.999),
    "varphi": (0, 5),
    "phi_pi": (1.05, 3),
}
PERIODS = 20


def draw(seed):
    random = np.random.default_rng(seed)
    return {name: random.uniform(*within) for name, within in RANGES.items()}


@pytest.fixture(scope="module")
def derived_model():
    """The linear model that the chapter derives, from the chapter's own cells."""
    names = {}
    for cell in json.loads(CHAPTER.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]).replace("hc.setup_notebook()", ""), names)
        if "by_hand" in names:
            return names["by_hand"]
    raise AssertionError("The chapter no longer defines by_hand.")


def test_the_derived_linear_system_is_the_first_order_solution(derived_model):
    for seed in range(40):
        linear, nonlinear = derived_model.solve(**draw(seed)), MODEL.solve(**draw(seed))
        for shock in nonlinear.shocks:
            ours = linear.irf(shock, size=0.01).rename(columns=lambda x: x.removesuffix("_hat"))
            np.testing.assert_allclose(
                ours, nonlinear.irf(shock, size=0.01)[ours.columns], atol=1e-8
            )


def textbook_residuals(p, path, shock):
    """The usual log-linear equations, multiplied through so that they hold at theta = 0 too."""

    def at(name, date=0):
        return path[name].shift(-date, fill_value=0).to_numpy()

    e = {x: np.eye(len(path))[0] * (shock == f"e_{x}") for x in "zaguv"}
    g, u, v = (e[x][0] * p[f"rho_{x}"] ** np.arange(len(path)) for x in "guv")
    b, beta = p["b"], p["beta"]
    lam = g - (at("y") - b * at("y", -1) + b * e["a"]) / (1 - b)
    dy, dw = (at(x) - at(x, -1) + e["a"] for x in "yw")

    def phillips(inflation, kind, pressure):
        theta, excess = p[f"theta_{kind}"], inflation - p[f"eta_{kind}"] * at("pi", -1)
        change = excess - beta * np.roll(excess, -1)
        return theta * change - (1 - theta) * (1 - beta * theta) * pressure

    gap = p["varphi"] * at("y") - lam - at("w") + v
    target = p["phi_pi"] * at("pi") + p["phi_y"] * dy
    residuals = [
        lam - np.roll(lam, -1) - at("R") + at("pi", 1),
        phillips(at("pi"), "p", at("w") + u),
        phillips(at("pi") + dw, "w", gap / (1 + p["eps_w"] * p["varphi"])),
        at("R") - p["phi_r"] * at("R", -1) - (1 - p["phi_r"]) * target - e["z"],
        at("dy") - dy,
        at("dw") - dw,
    ]
    return np.array(residuals)[:, :-1]


def test_responses_obey_the_textbook_equations_at_every_corner():
    corners = {"b": [0], "theta_p": [0], "theta_w": [0], "varphi": [0], "phi_r": [0]}
    corners |= {"eta_p": [0, 1], "eta_w": [0, 1]}
    choices = itertools.product(*([None, *values] for values in corners.values()))
    for seed, choice in enumerate(choices):
        p = draw(seed) | {name: x for name, x in zip(corners, choice, strict=True) if x is not None}
        solution = MODEL.solve(**p)
        for shock in solution.shocks:
            path = solution.irf(shock, size=0.01, periods=PERIODS)
            assert np.abs(textbook_residuals(p, path, shock)).max() < 1e-8, (p, shock)


@pytest.mark.parametrize("seed", range(5))
def test_with_flexible_prices_hours_have_a_closed_form(seed):
    p = draw(seed) | {"theta_p": 0, "theta_w": 0}
    solution = MODEL.solve(**p)
    root = p["b"] / (1 + p["varphi"] * (1 - p["b"]))
    hours = solution.irf("e_a", size=0.01, periods=PERIODS)["y"]
    np.testing.assert_allclose(hours, -(root ** np.arange(1, PERIODS + 1)), atol=1e-10)
    np.testing.assert_allclose(solution.irf("e_z")[["y", "w"]], 0, atol=1e-10)


@pytest.mark.parametrize("seed", range(5))
def test_the_taylor_principle_is_the_edge_of_determinacy(seed):
    MODEL.solve(**draw(seed) | {"phi_pi": 1.02})
    with pytest.raises(hc.SolutionError, match="indeterminate"):
        MODEL.solve(**draw(seed) | {"phi_pi": 0.98})


@pytest.mark.parametrize("letter", "zaguv")
def test_each_standard_deviation_is_a_parameter(letter):
    shock = f"e_{letter}"
    changed = MODEL.solve(**{f"sd_{letter}": 0.04}).irf(shock)
    np.testing.assert_allclose(changed, MODEL.solve().irf(shock, size=0.04), atol=1e-12)


@pytest.mark.parametrize(
    ("name", "value"), [("b", 1), ("theta_p", 1), ("eta_w", 1.1), ("eps_p", 1), ("sd_a", -0.01)]
)
def test_an_impossible_parameter_is_named(name, value):
    with pytest.raises(hc.HabitcourseError, match=name):
        MODEL.solve(**{name: value})
