"""LaTeX as economists write it: 1 - chi, coefficients first, and E_t last."""

import re
from itertools import permutations
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from habitcourse.symbolic.equations import E
from habitcourse.symbolic.layout import Factors, Terms
from habitcourse.symbolic.symbols import (
    Declared,
    Shock,
    SteadyValue,
    Variable,
    date_label,
    dated,
    reading_order,
)

_PRICES = "pPqrRwW"


def latex(expression: Any) -> str:
    return _Blackboard({"ln_notation": True}).doprint(expression)


def has_minus(term: sp.Expr) -> bool:
    """Whether a term is printed with a minus sign in front."""
    return latex(term).startswith("-")


def _is_sum(node: sp.Basic) -> bool:
    return node.is_Add or isinstance(node, Terms)


def _is_deviation(node: sp.Basic) -> bool:
    found = node.atoms(Variable)
    return bool(found) and all(variable.zero for variable in found)


def _is_fraction(node: sp.Expr) -> bool:
    """Whether a product is known, from the declared ranges, to be at most one."""
    bases = [factor.as_base_exp() for factor in sp.Mul.make_args(node)]
    return all(
        isinstance(base, Declared) and base.within.high <= 1 and exponent.is_positive
        for base, exponent in bases
    )


def _reads_backwards(factor: sp.Expr, absorbs_minus: bool) -> bool:
    """Whether a bracket such as (chi - 1) is better turned round."""
    if not factor.is_Add:
        return False
    constant, rest = factor.as_coeff_Add()
    if all(_split_product(term)[0] for term in factor.args):
        return True
    if not constant.is_negative:
        return False
    if constant == -1 and _is_fraction(rest):
        return True
    above_one = isinstance(rest, Declared) and rest.within.low >= 1
    simple = not rest.has(Variable) and not any(term.has(sp.Add) for term in factor.args)
    return absorbs_minus and simple and not above_one


def _split_product(node: sp.Expr) -> tuple[bool, list[sp.Expr], list[sp.Expr]]:
    """A product's sign, numerator and denominator, with brackets the right way round."""
    number, factors = node.as_coeff_mul(rational=False)
    negative = bool(number.is_negative)
    powers = [list(factor.as_base_exp()) if factor.is_Pow else [factor, 1] for factor in factors]
    for may_absorb in (False, True):
        for power in powers:
            base, exponent = power[0], sp.S(power[1])
            odd = bool(exponent.is_odd)
            if exponent.is_Integer and _reads_backwards(base, may_absorb and negative and odd):
                power[0], negative = -base, negative != odd
    powers = _with_growth_rates(powers)
    top, bottom = abs(number).as_numer_denom()
    above, below = [top] * (top != 1), [bottom] * (bottom != 1)
    for base, exponent in powers:
        inverse = sp.S(exponent).is_Rational and exponent < 0
        exponent = -exponent if inverse else exponent
        factor = base if exponent == 1 else sp.Pow(base, exponent, evaluate=False)
        (below if inverse else above).append(factor)
    return negative, sorted(above, key=_factor_order), sorted(below, key=_factor_order)


def _with_growth_rates(powers: list[list[Any]]) -> list[list[Any]]:
    """Pair two dates of a variable that have opposite exponents into one ratio."""
    for first, second in permutations(powers, 2):
        (top, exponent), (bottom, opposite) = first, second
        same = isinstance(top, Variable) and isinstance(bottom, Variable) and top.now == bottom.now
        if same and exponent + opposite == 0 and not sp.S(exponent).could_extract_minus_sign():
            others = [power for power in powers if power not in (first, second)]
            return _with_growth_rates([*others, [top / bottom, exponent]])
    return powers


def _factor_order(factor: sp.Expr) -> tuple[Any, ...]:
    """Numbers, parameters, steady states, then multipliers, prices and quantities."""
    base = factor.base if factor.is_Pow else factor
    kind = 2 if factor.has(Variable) else 1 if factor.has(SteadyValue) else 0
    shape = 2 if isinstance(factor, E) else 0 if base.is_Symbol or base.is_Mul else 1
    symbols = sorted(factor.atoms(Declared), key=str)
    letter = symbols[0].tex if symbols else ""
    role = (
        1 if letter.startswith("\\") else 0 if letter == "m" else 2 if letter[:1] in _PRICES else 3
    )
    bounded = not kind and shape and all(symbol.within.high <= 1 for symbol in symbols)
    return not factor.is_Number, kind, _is_deviation(factor), shape, not bounded, role, str(base)


def _term_order(term: sp.Expr, negative: bool, leading_constant: bool) -> tuple[Any, ...]:
    found = dated(term)
    if not found:
        place = 0 if leading_constant or not negative else 4
        return place, negative, (), not term.is_Number, sp.count_ops(term), str(term)
    place = 3 if all(isinstance(v, Shock) for v in found) else 1
    if _is_deviation(term):
        return place, False, reading_order(found[0]), False, 0, str(term)
    place = 2 if term.has(E) else place
    return place, negative, reading_order(found[0]), False, sp.count_ops(term), str(term)


class _Blackboard(LatexPrinter):
    def _print(self, expr: Any, **kwargs: Any) -> str:
        if isinstance(expr, E):
            inside = self._print(expr.argument)
            bare = expr.argument.is_Symbol or isinstance(expr.argument, sp.log)
            operand = rf"\,{inside}" if bare else rf"\!\left[{inside}\right]"
            return rf"\mathrm{{E}}_{{{date_label(expr.date)}}}{operand}"
        return super()._print(expr, **kwargs)

    def _bracket(self, node: sp.Expr) -> str:
        inside = self._print(node)
        opening, closing = "[]" if "(" in inside and "[" not in inside else "()"
        if len(inside) < 50 and not re.search(r"\\frac|\\sum|\\int|\\left|\^", inside):
            return opening + inside + closing
        return rf"\left{opening}{inside}\right{closing}"

    def _join(self, factors: list[sp.Expr], alone: bool) -> str:
        if alone and len(factors) == 1:
            return self._print(factors[0])
        return " ".join(self._bracket(f) if _is_sum(f) else self._print(f) for f in factors) or "1"

    def _signed(self, node: sp.Expr) -> tuple[bool, str]:
        """A term's sign, and its LaTeX without that sign."""
        if isinstance(node, Factors):
            pieces = [
                (False, self._bracket(factor)) if _is_sum(factor) else self._signed(factor)
                for factor in node.args
            ]
            body = r"\,".join(tex for _, tex in pieces if tex != "1") or "1"
            return sum(negative for negative, _ in pieces) % 2 == 1, body
        if node.is_Number:
            return bool(node.is_negative), self._print(abs(node))
        if not (node.is_Mul or (node.is_Pow and node.exp.is_Rational and node.exp < 0)):
            return False, self._print(node)
        top, bottom = sp.fraction(node)
        if isinstance(top, Variable) and isinstance(bottom, Variable):
            return False, rf"\frac{{{self._print(top)}}}{{{self._print(bottom)}}}"
        negative, above, below = _split_product(node)
        if not below:
            return negative, self._join(above, alone=not negative)
        beside = [factor for factor in above if self._stands_beside(factor, len(above))]
        above = [factor for factor in above if factor not in beside]
        fraction = rf"\frac{{{self._join(above, True)}}}{{{self._join(below, True)}}}"
        return negative, fraction + (r"\," + self._join(beside, False) if beside else "")

    def _stands_beside(self, factor: sp.Expr, company: int) -> bool:
        """Whether a factor goes after the fraction, not on top of it."""
        if isinstance(factor, E) or r"\frac" in self._print(factor):
            return company > 1 or not _is_sum(factor) or factor.has(Variable)
        return _is_deviation(factor) and (company > 1 or not _is_sum(factor))

    def _sum(self, signed: list[tuple[bool, str]]) -> str:
        tex = ""
        for negative, term in signed:
            if term.startswith("-"):
                negative, term = not negative, term[1:]
            tex += (" - " if negative else " + ") + term if tex else "-" * negative + term
        return tex

    def _print_Terms(self, node: Terms) -> str:
        return self._sum([self._signed(term) for term in node.args])

    def _print_Add(self, node: sp.Add, order: Any = None) -> str:
        signed = {term: self._signed(term) for term in node.args}
        constant = any(not term.has(Variable) and not signed[term][0] for term in signed)
        terms = sorted(signed, key=lambda term: _term_order(term, signed[term][0], constant))
        first = next((term for term in terms if not signed[term][0]), terms[0])
        return self._sum([signed[first], *(signed[term] for term in terms if term is not first)])

    def _print_Mul(self, node: sp.Expr) -> str:
        return self._sum([self._signed(node)])

    _print_Factors = _print_Mul

    def _print_Pow(self, node: sp.Pow) -> str:
        base, exponent = node.args
        if exponent.is_Rational and exponent < 0:
            return self._print_Mul(node)
        if exponent == sp.S.Half:
            return rf"\sqrt{{{self._print(base)}}}"
        below = [f for f in sp.Mul.make_args(base) if f.is_Pow and has_minus(f.exp)]
        if base.is_Mul and not has_minus(base) and any(not f.exp.is_Number for f in below):
            top = self._print(sp.Mul(*(f for f in base.args if f not in below)))
            bottom = self._print(sp.Mul(*(f.base**-f.exp for f in below)))
            return rf"\left(\frac{{{top}}}{{{bottom}}}\right)^{{{self._print(exponent)}}}"
        tex = self._print(base)
        if not (base.is_Symbol or (base.is_Integer and base > 0)) or "^" in tex:
            tex = self._bracket(base)
        return f"{tex}^{{{self._print(exponent)}}}"

    def _print_log(self, node: sp.Expr, exp: Any = None) -> str:
        (argument,) = node.args
        if argument.is_Symbol:
            return rf"\ln {self._print(argument)}"
        bracket = self._bracket(argument)
        return r"\ln" + r"\!" * bracket.startswith(r"\left") + bracket
