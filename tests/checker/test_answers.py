import pytest

import habitcourse as hc

BUDGET = "lambda*(y + R(-1)*b(-1) - c - b)"
EXTERNAL, INTERNAL = (f"log(c - chi*{past}(-1)) + {BUDGET}" for past in "Cc")


def kinds(verdict):
    return [(slip.variable, slip.kind) for slip in verdict.slips]


@pytest.mark.parametrize(
    ("original", "answer", "expected"),
    [
        ("y = c + i", "y_hat = c_ss/y_ss*c_hat + i_hat", [("i", "steady-state weight")]),
        ("y = A*k(-1)^alpha", "y_hat = A_hat + alpha*k_hat", [("k", "date")]),
        ("y = A*k(-1)^alpha", "y_hat = alpha*k_hat(-1)", [("A", "missing term")]),
        ("w = y/h", "w = y + h", [("h", "sign")]),
        ("w = y/h", "w_hat = y_hat - h_hat + 1", [("", "constant")]),
        ("w = y/h", "w_hat = y_hat/h_hat", [("h", "not linear")]),
        ("lam = 1/(c - chi*c(-1))", "lam = -(c - chi*c(-1))", [("c", "steady-state weight")]),
        ("c - chi*c(-1)", "c_hat - chi*c_hat(-1)", [("c", "steady-state weight")]),
    ],
)
def test_the_kind_of_slip_is_named(original, answer, expected):
    assert set(kinds(hc.check_log_linearisation(original, answer))) >= set(expected)


@pytest.mark.parametrize("name", ["beta", "gamma", "lambda", "E", "I", "S", "N", "pi"])
@pytest.mark.parametrize("power", ["^", "**"])
def test_no_name_is_special(name, power):
    original = f"y = {name}(-1){power}2*x"
    assert hc.check_log_linearisation(original, f"y_hat = 2*{name}_hat(-1) + x_hat")
    assert not hc.check_log_linearisation(original, "y_hat = x_hat")


def test_the_answer_is_shown_only_on_request():
    verdict = hc.check_log_linearisation("y = x^upsilon*z", "y_hat = x_hat + z_hat")
    assert "upsilon" not in repr(verdict) + verdict._repr_latex_()
    assert "upsilon" in verdict.reveal()._repr_latex_()


def test_another_equations_steady_state_must_be_given():
    answer = "y_hat = c_ss/y_ss*c_hat + delta*k_ss/y_ss*i_hat"
    assert hc.check_log_linearisation("y = c + i", answer, steady="i_ss = delta*k_ss")
    assert not hc.check_log_linearisation("y = c + i", answer, steady="i_ss = 2*delta*k_ss")


def test_a_guess_that_matters_is_owned_up_to():
    guessed = hc.check_log_linearisation("y = B*x(-1)", "y = x(-1)")
    assert not guessed and "Read as a variable: B" in guessed.notes[0]
    assert hc.check_log_linearisation("y = B*x(-1)", "y = x(-1)", variables="x y")


def test_text_is_not_run(tmp_path):
    with pytest.raises(hc.HabitcourseError, match="Column"):
        hc.check_answer("x", f"open('{tmp_path / 'made'}', 'w')")
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize(
    ("problem", "choice", "answer", "expected"),
    [
        (EXTERNAL, "c", "lambda*(c - chi*c(-1)) = 1", []),
        (INTERNAL, "c", "lambda = 1/(c - chi*c(-1)) - beta*chi/(c(+1) - chi*c)", []),
        (INTERNAL, "b", "1/R = beta*lambda(+1)/lambda", []),
        (INTERNAL, "c", "lambda = 1/(c - chi*c(-1))", [("c", "habit")]),
        (EXTERNAL, "c", "lambda = 1/(c - chi*c(-1)) - beta*chi/(c(+1) - chi*c)", [("c", "habit")]),
        (INTERNAL, "b", "lambda = R*lambda(+1)", [("b", "discount factor")]),
        (INTERNAL, "b", "R = lambda/(beta*lambda(+1))", [("lambda", "expectation")]),
        (INTERNAL, "b", "lambda = beta*R(+1)*lambda(+1)", [("R", "date")]),
    ],
)
def test_first_order_conditions(problem, choice, answer, expected):
    symmetry = "C = c" if problem == EXTERNAL else None
    verdict = hc.check_first_order_condition(problem, choice, answer, symmetry, discount="beta")
    assert kinds(verdict) == expected


def test_a_system_may_combine_equations_and_only_its_slips_are_named():
    system = {
        "labour market": "y - h = (c - chi*c(-1))/(1 - chi) + h_ss/(1 - h_ss)*h",
        "wage": "w = (1 - alpha)*A + alpha*(k(-1) - h)",
        "bonds": "lam = lam(+1) + R",
    }
    assert hc.check_system("rbc_habit", system)
    system["labour market"] = "y - h = c + h_ss/(1 - h_ss)*h"
    verdict = hc.check_system("rbc_habit", system)
    assert verdict.wrong == ["labour market"]
    assert [slip.variable for slip in verdict.verdicts["labour market"].slips] == ["c"]


def test_an_equation_that_holds_only_at_the_calibration_is_caught():
    special = "lam = lam(+1) + beta*r_ss*r(+1)"
    assert "phi_x" in repr(hc.check_system("rbc_habit", special))
    assert hc.check_system("rbc_habit", special, fixed="phi_x")


@pytest.mark.parametrize("name", ["jaimovich_rebelo", "deep_additive", "nk_habit"])
def test_a_models_own_linear_system_passes_until_one_line_is_changed(name):
    model = hc.load_model(name)
    system = {label: hc.linearise_equation(model, label).result for label in model.equations}
    assert hc.check_system(model, system)
    label = next(iter(system))
    system[label] = hc.Equation(2 * system[label].lhs, system[label].rhs)
    assert hc.check_system(model, system).wrong == [label]
