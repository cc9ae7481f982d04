"""Read what a student types, in the names of the problem that it answers."""

import re
from collections.abc import Iterable, Mapping
from itertools import combinations_with_replacement
from typing import Any

import sympy as sp

from habitcourse.errors import HabitcourseError, unknown_name
from habitcourse.symbolic.equations import E, Equation, as_statement, shift
from habitcourse.symbolic.functions import GenericFunction, function
from habitcourse.symbolic.grammar import FUNCTIONS, Functions, Resolver, parse_equation
from habitcourse.symbolic.symbols import Declared, SteadyValue, Variable

HAT = re.compile(r"(\w+?)_?hat")
STEADY = re.compile(r"(\w+?)(?:_ss|_?bar|ss)")
_TYPOGRAPHY = str.maketrans("[]{}−–·×", "()()--**")
_COMMENT = re.compile(r"/\*.*?\*/|(//|%)[^\n]*", re.DOTALL)
_LETTERS = "alpha beta gamma delta eps zeta eta theta iota kappa lam mu nu xi o pi rho s sigma tau "
_SPELT = dict(
    zip("αβγδεζηθικλμνξοπρςστυφχψω", (_LETTERS + "u phi chi psi omega").split(), strict=True)
)
_SPELT |= {"ϱ": "varrho", "ϕ": "phi"}
_ALIASES = {"lambda": "lam", "lam": "lambda"}


def blank(pattern: re.Pattern[str], text: str) -> str:
    """Put spaces in place of a pattern, so that an error still points at the right column."""
    return pattern.sub(lambda found: re.sub(r"\S", " ", found[0]), text)


def without_comments(text: str) -> str:
    return blank(_COMMENT, text)


def cleaned(text: str) -> str:
    return blank(re.compile(r";\s*\Z"), without_comments(text)).translate(_TYPOGRAPHY)


def spelt(name: str) -> str:
    """A name with its Greek letters written out."""
    return "".join(_SPELT.get(letter, letter) for letter in name)


def parse(text: str, resolve: Resolver, functions: Functions, exact: bool = True) -> Any:
    """An Equation or an expression. ``E(x)`` is an expectation, but ``E(+1)`` is a lead."""

    def expectation(argument: sp.Expr, date: Any = 0) -> sp.Expr:
        return resolve("E", int(argument)) if argument.is_Integer else E(argument, date)

    known = {"E": ((1, 2), expectation), "E_t": ((1,), E), "Et": ((1,), E), **functions}
    if not cleaned(text).strip():
        raise HabitcourseError("The text is empty. Type an expression or an equation.")
    left, right = parse_equation(
        cleaned(text), lambda n, k: resolve(spelt(n), k), exact=exact, functions=known
    )
    return left if right is None else Equation(left, right)


def as_items(rules: Any) -> list[Any]:
    """Relations as a list: of pairs, equations, derivations, or texts that hold one each."""
    if isinstance(rules, str):
        pieces = re.split(r"[;\n]|,(?=[^()]*(?:\([^()]*\)[^()]*)*=)", cleaned(rules))
        return [piece.strip() for piece in pieces if piece.strip()]
    if isinstance(rules, Mapping):
        return list(rules.items())
    if isinstance(rules, Iterable):
        return [x for item in rules for x in ([item] if type(item) is tuple else as_items(item))]
    return [] if rules is None else [rules]


def leaves(rules: Any) -> list[Any]:
    """Every text and every formula in some relations."""
    return [x for item in as_items(rules) for x in (item if type(item) is tuple else [item])]


class Names:
    """The symbols of a problem by name. ``c_hat`` and ``c_ss`` follow from ``c``."""

    def __init__(self, *statements: Any) -> None:
        self.symbols: dict[str, sp.Expr] = {}
        self.functions: dict[str, Any] = {}
        self.learn(*statements)

    def learn(self, *statements: Any) -> None:
        for statement in (as_statement(s) for s in statements if not isinstance(s, str)):
            for symbol in sorted(statement.atoms(sp.Symbol), key=str):
                if isinstance(symbol, SteadyValue):
                    symbol = Variable(symbol.base, within=symbol.within.text, tex=symbol.tex)
                symbol = symbol.now if isinstance(symbol, Variable) else symbol
                self.symbols.setdefault(spelt(symbol.name), symbol)
            for call in sorted(statement.atoms(GenericFunction), key=str):
                self._learn_function(call)

    def _learn_function(self, call: GenericFunction) -> None:
        """``U_x(c, h)``, or just ``U_x`` and ``U_x(+1)`` for the arguments the problem has."""
        latest = max((v.shift for v in call.atoms(Variable)), default=0)
        for order in range(4):
            for slots in combinations_with_replacement(call.slots, order):
                kind = function(call.letter, " ".join(call.slots), derivative=" ".join(slots))
                for name in {kind.__name__, f"{call.letter}_{''.join(slots)}".rstrip("_")}:
                    usual = self.symbols.setdefault(name, shift(kind(*call.args), -latest))

                    def called(*given: sp.Expr, usual: sp.Expr = usual) -> sp.Expr:
                        is_date = len(given) == 1 and given[0].is_Integer
                        return shift(usual, given[0]) if is_date else usual.func(*given)

                    if isinstance(usual, GenericFunction):
                        self.functions[name] = (tuple({1, len(call.slots)}), called)

    @property
    def variables(self) -> dict[str, Variable]:
        return {name: s for name, s in self.symbols.items() if isinstance(s, Variable)}

    def find(self, name: str) -> Any:
        """What a name stands for at date t, or None."""
        if (found := self.symbols.get(name, self.symbols.get(_ALIASES.get(name, "")))) is not None:
            return found
        for pattern, part in ((HAT, "hat"), (STEADY, "ss")):
            if (match := pattern.fullmatch(name)) and (base := self.find(match[1])) is not None:
                if isinstance(base, Variable):
                    return getattr(base, part)
                if isinstance(base, GenericFunction) and part == "ss":
                    return base.xreplace({v: v.ss for v in base.atoms(Variable)})
        if (match := HAT.fullmatch(name)) and name != f"{match[1]}_hat":
            return self.symbols.get(f"{match[1]}_hat")
        return self.symbols.get(f"{name}_hat")

    def resolve(self, name: str, periods: int) -> sp.Expr:
        if (found := self.find(name)) is None:
            raise self.unknown(name)
        if periods and not found.has(Variable):
            raise HabitcourseError(
                f"{name} is a constant, so it has no lead or lag. To multiply, write {name}*(...)."
            )
        return shift(found, periods) if periods else found

    def unknown(self, name: str) -> HabitcourseError:
        if (match := re.fullmatch(r"(\w+?)_?t", name)) and self.find(match[1]) is not None:
            return HabitcourseError(f"Write {match[1]} for date t, and {match[1]}(-1) for t-1.")
        if name.lower() in FUNCTIONS:
            return HabitcourseError(f"{name} is a function. Write {name}(...).")
        for suffix in ("_hat", "_ss"):
            if name.endswith(suffix) and (base := name.removesuffix(suffix)) in self.symbols:
                return HabitcourseError(f"{base} is a parameter here, so it has no {suffix}.")
            if name.endswith(suffix):
                return unknown_name("variable", name, [v + suffix for v in self.variables])
        return unknown_name("variable or parameter", name, sorted(self.symbols, key=str.lower))

    def read(self, given: Any, exact: bool = True) -> Any:
        """Text or sympy, as an Equation or an expression in this problem's own symbols."""
        if isinstance(given, str):
            return parse(given, self.resolve, self.functions, exact)
        statement = as_statement(given)
        return statement.xreplace({s: self._own(s) for s in statement.free_symbols})

    def _own(self, symbol: sp.Symbol) -> sp.Expr:
        """A symbol that was declared elsewhere is ours if it has the same name."""
        name = spelt(symbol.base if isinstance(symbol, Declared) else symbol.name)
        if isinstance(symbol, SteadyValue):
            own = self.resolve(name, 0)
            return own.ss if isinstance(own, Variable) else own
        return self.resolve(name, symbol.shift if isinstance(symbol, Variable) else 0)

    def relations(self, rules: Any) -> list[tuple[sp.Expr, sp.Expr]]:
        """The two sides of each relation, from text, a dictionary, or equations."""
        pairs = []
        for item in as_items(rules):
            relation = Equation(*map(self.read, item)) if type(item) is tuple else self.read(item)
            if not isinstance(relation, Equation):
                raise HabitcourseError(f"{item} is not a relation. Write it like R_ss = 1/beta.")
            pairs.append(relation.args)
        return pairs


def without_label(answer: Any) -> Any:
    """The right side of ``x = ...``, when an expression was asked for and x only names it."""
    if not isinstance(answer, str):
        statement = as_statement(answer)
        if isinstance(statement, Equation) and not statement.lhs.is_Symbol:
            raise _not_an_expression()
        return statement.rhs if isinstance(statement, Equation) else statement
    answer = blank(re.compile(r"\A\s*\w+(\([-+\d\s]+\))?\s*=(?!=)"), answer)
    if re.search(r"(?<![=<>!])=(?!=)", cleaned(answer)):
        raise _not_an_expression()
    return answer


def _not_an_expression() -> HabitcourseError:
    return HabitcourseError("The problem is an expression, so answer with one, not an equation.")
