"""Follow the MATLAB statements in a .mod file far enough to know that they change nothing.

Scalar arithmetic, set_param_value and `if` on a known number are followed. Any other assignment
makes its target unknown, and a statement that could reach into Dynare's own data is refused.
"""

import os
import re
from dataclasses import dataclass, replace
from itertools import accumulate

from habitcourse.files.dynare.source import File, ModFileError, Span
from habitcourse.files.dynare.statements import NAME, STRING, words
from habitcourse.files.dynare.values import REMEDY, Known, Value, Values

_CONTROL = re.compile(
    r"(?:(?P<open>if|for|parfor|while|switch|try|function)|(?P<branch>elseif|else)"
    r"|(?P<close>end(?:if|for|while|switch|function|_try_catch)?))\b"
)
_SET_PARAMETER = re.compile(rf"""set_param_value\s*\(\s*['"]({NAME})['"]\s*,(.*)\)""", re.DOTALL)
_TARGET = re.compile(rf"(?<![\w.])({NAME}[\w.]*+|\[[^\[\]]*\])\s*+(?:[-+*/^]?=(?!=)|\+\+|--)")
_REACHES_IN = words(
    """eval evalc evalin assignin feval run source load set_param_value set_parameters
    set_all_parameters set_shock_stderr_value set_shock_skew_value"""
)
_HARMLESS = re.compile(
    r"clc|clf|clear\w*|close|figure|tic|toc|format|pause|beep|drawnow|hold|grid|who|whos|diary"
    r"|warning|otherwise|catch|break|continue|collect_latex_files|(write|print)_\w+|send_\w+"
    r"|skipline|dynare_version|disp|rng|pwd|M_|oo_|options_"
)


def _names(code: str) -> list[str]:
    return list(dict.fromkeys(re.findall(rf"(?<![\w.]){NAME}", code)))


@dataclass
class _Branch:
    """One open `if` or loop. None means that it cannot be known."""

    runs: bool | None
    has_run: bool | None = False


class Matlab:
    def __init__(self, values: Values, parameters: set[str]) -> None:
        self.values, self.parameters = values, parameters
        self.branches: list[_Branch] = []
        self.remarks: list[str] = []

    @property
    def runs(self) -> bool | None:
        """Whether the present statement is executed, exactly once."""
        states = {branch.runs for branch in self.branches}
        return False if False in states else None if None in states else True

    def follow(self, span: Span) -> bool:
        """Take in one statement, and say whether it was understood rather than skipped."""
        if control := _CONTROL.match(span.text):
            self._branch(control, span)
            span = span.cut(control.end())
            if self.runs is not False:
                self._skip(span, is_whole=control[0] in ("else", "try"))
            return False
        if self.runs is False:
            return False
        if (call := _SET_PARAMETER.fullmatch(span.text)) and call[1] in self.parameters:
            self.set_parameter(call[1], self._evaluate(span.cut(*call.span(2)), call[1]), span)
            return True
        if self.runs and (target := re.match(rf"({NAME})\s*=(?!=)", span.text)):
            name = target[1]
            value = self._evaluate(span.cut(target.end()), name)
            self._skip(span, is_whole=True)
            self.values.workspace[name] = value
            if name in self.parameters:
                self.remarks.append(
                    f"As in Dynare, the assignment on {span.place} does not set the parameter "
                    f"{name}: it must follow the declaration and not share a line with MATLAB code."
                )
            return isinstance(value, Value)
        self._skip(span, is_whole=True)
        return False

    def set_parameter(self, name: str, value: Known, span: Span) -> None:
        if not self.runs:
            value = span.error(f"{name} is set inside a MATLAB loop or condition. {REMEDY}")
        self.values.parameters[name] = self.values.workspace[name] = value

    def _evaluate(self, span: Span, name: str) -> Known:
        text = re.sub(r"\.(?=[*/^])", " ", span.text).replace("~=", "!=")
        try:
            return self.values.evaluate(replace(span, text=text), self.values.workspace.get)
        except ModFileError:
            return span.error(f"{name} is computed by MATLAB code. {REMEDY}")

    def _branch(self, control: re.Match[str], span: Span) -> None:
        holds: bool | None = True if control[0] == "else" else None
        if control[0] in ("if", "elseif"):
            condition = self._evaluate(span.cut(control.end()), "The condition")
            holds = bool(condition.number) if isinstance(condition, Value) else None
        if control.lastgroup == "open":
            self.branches.append(_Branch(holds, holds))
        elif not self.branches:
            raise span.error(f"This `{control[0]}` belongs to no block that is read here.")
        elif control.lastgroup == "close":
            self.branches.pop()
        elif (branch := self.branches[-1]).has_run is False:
            branch.runs = branch.has_run = holds
        else:
            branch.runs = False if branch.has_run else None

    def _skip(self, span: Span, is_whole: bool) -> None:
        code = re.sub(rf"(?<![\w)\]}}.'])(?:{STRING})", "0", span.text)
        depths = accumulate((letter in "({") - (letter in ")}") for letter in code)
        outer = "".join(
            x for x, depth in zip(code, depths, strict=True) if not (depth or x in ")}")
        )
        targets = _names(" ".join(_TARGET.findall(outer)))
        for name in _names(code):
            if name in self.values.workspace or name in targets:
                continue
            if self._could_change_the_model(name, span, bool(targets)) or (
                is_whole and code.rstrip("() ") == name and not self._is_harmless(name)
            ):
                raise span.error(f"`{name}` is MATLAB code that could change the model. {REMEDY}")
        for name in targets:
            if name in ("M_", "oo_"):
                raise span.error(f"This changes Dynare's {name} directly. {REMEDY}")
            self.values.workspace[name] = span.error(f"{name} is computed by MATLAB code. {REMEDY}")

    def _is_harmless(self, word: str) -> bool:
        """A word that stands alone is the name of a script, unless it is known not to be."""
        return bool(_HARMLESS.fullmatch(word)) or word in self.parameters

    def _could_change_the_model(self, function: str, span: Span, is_assigned: bool) -> bool:
        path = span.source.main.path.with_name(f"{function}.m")
        if os.path.isfile(path):
            return not is_assigned or bool(re.search(r"M_|set_param", File.read(path).text))
        if function == "error":
            return bool(self.runs)
        return function in _REACHES_IN and not (function == "load" and is_assigned)
