"""Tell variables from parameters in a problem that is typed as plain text.

The first of these rules that applies decides.

1. ``variables=`` lists the variables, and every other name is a parameter.
2. A name with a date, a hat or ``_ss``, anywhere in the problem or the answer, is a variable.
3. ``e``, ``e_a`` or ``eps_a`` is a shock if it is added to a law of motion.
4. A Greek name is a parameter, apart from lambda, mu and pi. So is a name in an exponent, the
   weight on a habit, a name like ``gbar``, and one that a log-linear answer uses without a hat.
5. Any other name is a variable.
"""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import sympy as sp

from habitcourse.checker.reading import HAT, Names, cleaned, parse, spelt
from habitcourse.checker.verdict import Slip
from habitcourse.errors import unknown_name
from habitcourse.symbolic.equations import as_equation, as_statement
from habitcourse.symbolic.interval import POSITIVE, REAL
from habitcourse.symbolic.slopes import already_in_logs
from habitcourse.symbolic.symbols import Parameter, Shock, SteadyValue, Variable, split_names

_GREEK = re.compile(
    "(var)?(alp|bet|gam|del|eps|zet|eta|thet|iota|kap|nu(?![a-z])|xi|rho|sig|tau|ups|phi|chi|psi|om)"
)
_SHOCK = re.compile(r"e|e_\w+|(var)?eps\w*")
_BAR = re.compile(r"(\w+?)_(?:ss|bar)")


class Guess(NamedTuple):
    """The names that we chose to read as parameters, and as variables, with little to go on."""

    parameters: list[str]
    variables: list[str]

    def notes(self, slips: Iterable[Slip]) -> list[str]:
        """Own up to a guess that may have decided the verdict."""
        blamed = [name for name in self.variables if name in {slip.variable for slip in slips}]
        return [
            f"Read as a {kind}: {', '.join(names)}. If that is wrong, pass variables=."
            for kind, names in (("parameter", self.parameters), ("variable", blamed))
            if names
        ]


def declare(
    names: Names,
    problem: Iterable[Any],
    answer: Any,
    variables: str | Iterable[str] | None,
    *,
    choice: str = "",
) -> Guess:
    """Give ``names`` a symbol for each new name in the problem's texts, and say how we chose."""
    texts = [text for text in problem if isinstance(text, str)]
    sketches = [as_equation(_sketch(text, names)).residual for text in texts]
    found = {name for text in texts for name in words(text, names)}
    new = sorted(name for name in {_stem(name) for name in found} if names.find(name) is None)
    if not new:
        return Guess([], [])
    in_answer = words(answer, names)
    marked = {_stem(name) for name in found | in_answer if _stem(name) != name} | {choice}
    for sketch in [*sketches, _sketch(answer, names)]:
        marked |= {v.base for v in sketch.atoms(Variable) if v.shift}
        marked |= {v.base for v in sketch.atoms(SteadyValue)}
    hatted = {match[1] for name in in_answer if (match := HAT.fullmatch(name))}
    constants = _constants(sketches) | (in_answer if hatted and not hatted & in_answer else set())
    shocks = {name for name in new if name not in hatted and _is_shock(name, sketches)}
    if variables is None:
        moving = marked | shocks | {n for n in new if not (n in constants or _is_constant(n))}
    else:
        listed = split_names(variables) if isinstance(variables, str) else variables
        moving = {spelt(str(name)) for name in listed}
        for name in sorted(moving - {*new, *names.symbols}):
            raise unknown_name("symbol in the problem", name, new)
    fixed = {Variable(name, within=REAL): Parameter(name) for name in new if name not in moving}
    logs = already_in_logs(sketch.xreplace(fixed) for sketch in sketches)
    for name in new:
        if name in shocks & moving:
            names.symbols[name] = Shock(name)
        elif name in moving:
            names.symbols[name] = Variable(name, within=REAL if name in logs else POSITIVE)
        elif not (name.endswith("bar") and name[:-3] in moving):
            names.symbols[name] = Parameter(name)
    unsure = [n for n in new if variables is None and n not in marked and not _is_constant(n)]
    return Guess([n for n in unsure if n not in moving], [n for n in unsure if n in moving])


def _sketch(given: Any, names: Names) -> Any:
    """A first reading, with every name as a variable."""
    if not isinstance(given, str):
        return as_statement(given)
    return parse(given, lambda name, date: Variable(name, within=REAL)(date), names.functions)


def words(given: Any, names: Names) -> set[str]:
    """The names that are used, even those that cancel."""
    if not isinstance(given, str):
        symbols = as_statement(given).free_symbols
        return {getattr(s, "base", s.name) + "_ss" * isinstance(s, SteadyValue) for s in symbols}
    seen: set[str] = set()

    def note(name: str, date: int) -> sp.Expr:
        seen.add(name)
        return Variable(name, within=REAL)(date)

    parse(given, note, names.functions)
    barred = re.findall(r"steady_state\s*\(\s*(\w+)\s*\)", cleaned(given), re.IGNORECASE)
    plain = re.findall(r"\w+", re.sub(r"(?i)steady_state\s*\(\s*\w+\s*\)", "", given))
    return seen - (set(barred) - set(plain)) | {f"{spelt(name)}_ss" for name in barred}


def _stem(name: str) -> str:
    match = HAT.fullmatch(name) or _BAR.fullmatch(name)
    return match[1] if match else name


def _is_constant(name: str) -> bool:
    return bool(_GREEK.match(re.sub(r"(.)\1", r"\1", name.lower()))) or name.endswith("bar")


def _constants(sketches: list[sp.Expr]) -> set[str]:
    """The names in exponents, and the b of a bracket like (c - b*c(-1))."""
    found = set()
    for node in sp.Tuple(*sketches).atoms(sp.Pow, sp.log):
        found |= {v.base for exponent in node.args[1:] for v in exponent.atoms(Variable)}
        terms = node.args[0].args if node.args[0].is_Add else ()
        present = {term.base.lower() for term in terms if isinstance(term, Variable)}
        for term in terms:
            if any(v.shift < 0 and v.base.lower() in present for v in term.atoms(Variable)):
                found |= {v.base for v in term.atoms(Variable) if v.shift == 0}
    return found


def _is_shock(name: str, sketches: list[sp.Expr]) -> bool:
    symbol = Variable(name, within=REAL)
    for sketch in sketches if _SHOCK.fullmatch(name) else ():
        lagged = {v.base for v in sketch.atoms(Variable) if v.shift < 0} - {name}
        sums = [power.exp for power in sketch.atoms(sp.exp)] + [sketch] * bool(lagged)
        for term in (term for total in sums for term in sp.Add.make_args(total)):
            beside = term.as_independent(symbol, as_Add=False)
            if beside[1] == symbol and not any(v.shift for v in beside[0].atoms(Variable)):
                return True
    return False
