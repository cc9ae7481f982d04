"""The values that a .mod file gives to names, in the order in which Dynare would give them.

A name may be assigned many times, so each assignment gets a symbol of its own. A value that cannot
be known is stored as the error to raise if the model turns out to need it.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

import sympy as sp

from habitcourse.files.dynare.source import ModFileError, Span
from habitcourse.files.dynare.statements import NAME
from habitcourse.symbolic.grammar import FUNCTIONS, ExpressionError, parse_expression

REMEDY = "MATLAB code is not run: write the value in the file, as a number or a formula."
_LONGEST_FORMULA = 80


@dataclass(frozen=True)
class Value:
    symbol: sp.Symbol
    number: sp.Expr


Known = Value | ModFileError


@contextmanager
def located(span: Span) -> Iterator[None]:
    """Turn an error at a place in an expression into one at a place in the file."""
    try:
        yield
    except ExpressionError as error:
        reason = error.reason
        if "not a known function" in reason:
            reason += " MATLAB functions are not run: write out the formula instead."
        elif "operator such as * is missing" in reason:
            reason += " Or is a semicolon missing?"
        raise span.error(reason, error.offset) from None


def needed(value: Known) -> Value:
    if isinstance(value, ModFileError):
        raise value
    return value


class Values:
    def __init__(self) -> None:
        self.history: list[tuple[Value, sp.Expr]] = []
        self.parameters: dict[str, Known] = {}
        self.levels: dict[str, Known] = {}
        self.workspace: dict[str, Known] = {}
        for name, number in {"pi": math.pi, "eps": math.ulp(1), "true": 1, "false": 0}.items():
            self.workspace[name] = self.constant(number)

    def constant(self, number: float) -> Value:
        return self.record(sp.Float(number), number)

    def record(self, formula: sp.Expr, number: float) -> Value:
        whole = number == int(number) and abs(number) < 1000
        value = Value(sp.Dummy(real=True), sp.Integer(number) if whole else sp.Float(number))
        self.history.append((value, formula))
        return value

    def evaluate(self, span: Span, look_up: Callable[[str], Known | None]) -> Known:
        """An expression's value. Only a fault in its syntax is raised at once."""
        for call in re.finditer(rf"(?<![\w.])({NAME})\s*\(", span.text):
            if call[1].lower() not in FUNCTIONS:
                return span.error(
                    f"{call[1]}(...) is not one of Dynare's functions. {REMEDY}", call.start()
                )
        inputs: dict[str, Known | None] = {}

        def symbol(name: str, _: int) -> sp.Expr:
            value = inputs[name] = inputs.get(name) or look_up(name)
            return value.symbol if isinstance(value, Value) else sp.Dummy()

        with located(span):
            formula = parse_expression(span.text, symbol, exact=False)
        numbers = {}
        for name, value in inputs.items():
            if not isinstance(value, Value):
                return value or span.error(f"This uses {name}, which has no value at this point.")
            numbers[name] = value.number
        try:
            with located(span):
                number = parse_expression(span.text, lambda name, _: numbers[name], exact=False)
        except ModFileError as error:
            return error
        return self.record(formula, float(number))

    def formulas(self, kept: Mapping[sp.Symbol, sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
        """Every assignment in terms of the parameters that the model keeps, which --set changes."""
        formulas: dict[sp.Symbol, sp.Expr] = {}
        stand_ins: dict[sp.Symbol, sp.Expr] = {}
        for value, formula in self.history:
            formula = formula.xreplace(stand_ins)
            formulas[value.symbol] = formula = value.number if formula.is_number else formula
            is_long = any(
                True for _ in islice(sp.preorder_traversal(formula), _LONGEST_FORMULA, None)
            )
            stand_ins[value.symbol] = kept.get(value.symbol, value.number if is_long else formula)
        return formulas
