"""Reading and solving models, against Dynare on the files that ``hc.to_mod`` writes.

A re-solve changes a parameter, finds and checks the steady state, and solves to first order: for
Dynare, one call of ``resol``. A whole process starts the interpreter and ends with 40 periods of
impulse responses: ours for the one shock that the command names, and Dynare's for every shock.
"""

import io
import sys
import tempfile
from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd
import sympy as sp

import habitcourse as hc
from benchmarks.harness import Comparison, median_seconds, output_of, run_octave
from habitcourse.models import two_country

COPIES = 10
HABITS = (0.5, 0.52)
RESOLVE = """
dynare {name} nolog;
for k = 1:{repeats} + 1
    tic;
    set_param_value('theta_c', {habits}(mod(k, 2) + 1));
    [dr, info] = resol(0, M_, options_, oo_);
    seconds(k) = toc;
    assert(info(1) == 0);
end
printf('\\n%.17g', median(seconds(2:end)));
"""
# A new process each time, because sympy remembers what it has built.
READ = """
import sys, time
from habitcourse import read_mod
start = time.perf_counter()
read_mod(sys.argv[1])
print(time.perf_counter() - start)
"""


def many_worlds() -> hc.Model:
    """Copies of two_country in a ring: each one's spending answers its neighbour's output."""
    model, equations, steady_state = two_country.model, {}, []

    def in_world(k: int, statement: sp.Basic) -> sp.Basic:
        renamed = {
            v: hc.Variable(f"{v.base}_{k % COPIES}", within=v.within.text, zero=v.zero)(v.shift)
            for v in statement.atoms(hc.Variable) - statement.atoms(hc.Shock)
        }
        return statement.xreplace(renamed)

    for k in range(COPIES):
        equations |= {f"{name}, {k}": in_world(k, e) for name, e in model.equations.items()}
        neighbour, own = in_world(k + 1, two_country.y), equations[f"spending, {k}"]
        spillover = sp.log(neighbour(-1) / neighbour.ss) / 10
        equations[f"spending, {k}"] = hc.Equation(own.lhs, own.rhs + spillover)
        formulas = (hc.Equation(*pair) for pair in two_country.steady_state.items())
        steady_state += [in_world(k, formula) for formula in formulas]
    return hc.Model(
        "many_worlds",
        equations=equations,
        steady_state=list(dict.fromkeys(steady_state)),
        parameters=two_country.parameters,
    )


def resolving(model: hc.Model, folder: Path, repeats: int) -> Comparison:
    habits = cycle(HABITS)
    ours = median_seconds(lambda: model.solve(theta_c=next(habits)), repeats)
    code = RESOLVE.format(name=model.name, repeats=repeats, habits=list(HABITS))
    theirs = float(run_octave(code, folder).split()[-1])
    return Comparison(
        f"Re-solve {model.name}, {len(model.equations)} equations", ours, "Dynare", theirs
    )


def whole_process(source: str, response: str, folder: Path, repeats: int) -> Comparison:
    """Time both programs, having checked that they agree on one variable's response to e_g."""
    ours = [sys.executable, "-m", "habitcourse", "irf", source, "--shock", "e_g"]
    ours += ["--units", "level", "--csv"]
    theirs = f"dynare {Path(source).stem} nolog; printf('\\n%.17g', oo_.irfs.{response}_e_g)"
    np.testing.assert_allclose(
        pd.read_csv(io.StringIO(output_of(ours, folder)))[response],
        np.array(run_octave(theirs, folder).split()[-40:], dtype=float),
        atol=1e-10,
    )
    return Comparison(
        f"Whole process, from start to impulse responses, {source}",
        median_seconds(lambda: output_of(ours, folder), repeats),
        "Dynare",
        median_seconds(lambda: run_octave(theirs, folder), repeats),
    )


def reading_seconds(model: hc.Model, folder: Path) -> float:
    command = [sys.executable, "-c", READ, f"{model.name}.mod"]
    return float(np.median([float(output_of(command, folder)) for _ in range(3)]))


def run() -> list[Comparison]:
    small, large = two_country.model, many_worlds()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for model in (hc.load_model("rbc_habit"), small, large):
            # Without this Dynare would also compute moments, which we do not.
            text = hc.to_mod(model).replace("nograph", "nograph, nomoments, noprint")
            (folder / f"{model.name}.mod").write_text(text.replace("steady;\ncheck;\n", ""))
        resolved = [resolving(small, folder, 200), resolving(large, folder, 10)]
        larger = f"itself on {COPIES} times the equations"
        return [
            resolved[0],
            whole_process("rbc_habit", "y", folder, 7),
            whole_process("two_country", "y", folder, 7),
            whole_process("two_country.mod", "y", folder, 7),
            Comparison(
                "Read two_country.mod",
                reading_seconds(small, folder),
                larger,
                reading_seconds(large, folder),
            ),
            Comparison(resolved[0].work, resolved[0].ours, larger, resolved[1].ours),
            resolved[1],
            whole_process("many_worlds.mod", "y_0", folder, 3),
        ]
