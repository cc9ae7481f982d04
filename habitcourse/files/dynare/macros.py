"""Dynare's macro processor: the @# directives and @{...}, run before anything else is read."""

import math
import operator
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, UnexpectedInput

from habitcourse.errors import HabitcourseError
from habitcourse.files.dynare.source import File, Source

MAX_DEPTH = 50
MAX_STEPS = 1_000_000

_DIRECTIVE = re.compile(r"^[ \t]*@#[ \t]*(\w*)((?:.*\\\\[ \t]*\n)*.*)\n?", re.MULTILINE)
_CLOSED_BY = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "^": math.pow},
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{"length": len, "sum": sum, "min": min, "max": max, "abs": abs, "mod": math.fmod},
    **{name: getattr(math, name) for name in ("floor", "ceil", "exp", "log", "sqrt")},
    "isempty": lambda value: len(value) == 0,
}


@dataclass
class _Piece:
    """Plain text (with no word), or a directive. An @#if keeps its alternatives in `others`."""

    word: str
    file: File
    start: int
    text: str
    body: list["_Piece"] = field(default_factory=list)
    others: list["_Piece"] = field(default_factory=list)

    def error(self, reason: str, offset: int = 0) -> HabitcourseError:
        return self.file.error(reason, self.start + offset)

    def part(self, start: int, end: int | None = None) -> "_Piece":
        return _Piece(self.word, self.file, self.start + start, self.text[start:end])


def expand_macros(path: Path) -> Source:
    expander = _Expander(Source(File.read(path)))
    main = expander.source.main
    expander.run([*_first_line_definitions(main), *_nest(main)], depth=0)
    return expander.source


def _first_line_definitions(file: File) -> Iterator[_Piece]:
    """Dynare takes -DNAME=VALUE from a first line like // --+ options: -Dhabit=1 +--."""
    if line := re.match(r"\s*//\s*--\+\s*options:([^+\n]*)\+--", file.text):
        for found in re.finditer(r"(?<![^\s,])-D([^\s,]+)", line[1]):
            yield _Piece("define", file, line.start(1) + found.start(1), found[1])


def _split(file: File) -> Iterator[_Piece]:
    position = 0
    for found in _DIRECTIVE.finditer(file.text):
        yield _Piece("", file, position, file.text[position : found.start()])
        yield _Piece(found[1].lower() or "?", file, found.start(2), found[2])
        position = found.end()
    yield _Piece("", file, position, file.text[position:] + "\n")


def _nest(file: File) -> list[_Piece]:
    root = _Piece("", file, 0, "")
    opened = [root]
    for piece in _split(file):
        parent = opened[-1]
        branch = parent.others[-1] if parent.others else parent
        closer = _CLOSED_BY.get(parent.word)
        if piece.word == "else" and re.match(r"\s*if\b", piece.text):
            raise piece.error("Write @#elseif as one word.")
        if piece.word == closer:
            opened.pop()
        elif piece.word in ("else", "elseif") and closer == "endif" and branch.word != "else":
            parent.others.append(piece)
        elif piece.word in ("else", "elseif", "endif", "endfor"):
            raise piece.error(f"This @#{piece.word} matches no open directive.")
        elif piece.word or piece.text:
            branch.body.append(piece)
            if piece.word in _CLOSED_BY:
                opened.append(piece)
    if opened[-1] is not root:
        word = opened[-1].word
        raise opened[-1].error(f"This @#{word} has no @#{_CLOSED_BY[word]}.")
    return root.body


@cache
def _parser() -> Lark:
    return Lark.open("macros.lark", rel_to=__file__, parser="lalr", start="expression")


def _as_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return "[" + ", ".join(map(_as_text, value)) + "]"
    return value if isinstance(value, str) else f"{value:.15g}"


class _Expander:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.values: dict[str, Any] = {"true": True, "false": False}
        self.folders = [source.main.path.parent]
        self.trees: dict[str, Any] = {}
        self.steps = 0

    def run(self, pieces: list[_Piece], depth: int) -> None:
        for piece in pieces:
            self._spend(piece, 1)
            if depth > MAX_DEPTH:
                raise piece.error(f"Directives and includes are nested over {MAX_DEPTH} deep.")
            if not piece.word:
                self._write(piece)
            elif piece.word == "define":
                found = re.match(r"\s*(\w+)\s*(=|$|//)", piece.text)
                if not found:
                    raise piece.error("Write @#define NAME = VALUE. Macro functions are not read.")
                self.values[found[1]] = found[2] != "=" or self._value(piece.part(found.end()))
            elif piece.word == "for":
                self._loop(piece, depth)
            elif piece.word in _CLOSED_BY:
                chosen = next(filter(self._holds, [piece, *piece.others]), None)
                self.run(chosen.body if chosen else [], depth + 1)
            elif piece.word == "include":
                self.run(_nest(self._included(piece)), depth + 1)
            elif piece.word == "includepath":
                self.folders.append(self.folders[0] / self._value(piece, str))
            elif piece.word == "error":
                raise piece.error("The file stops itself with @#error.")
            elif piece.word not in ("echo", "echomacrovars", "line"):
                raise piece.error(f"@#{piece.word} is not a macro directive.")

    def _spend(self, piece: _Piece, steps: float) -> None:
        if self.steps + steps > MAX_STEPS:
            raise piece.error(f"Expanding the macros takes more than {MAX_STEPS:,} steps.")
        self.steps += max(0, int(steps))

    def _write(self, piece: _Piece) -> None:
        position = 0
        for found in re.finditer(r"@\{([^}\n]*)(\}?)|\Z", piece.text):
            start, end = piece.start + position, piece.start + found.start()
            self.source.append(piece.text[position : found.start()], piece.file, start, end)
            if found[2]:
                value = self._value(piece.part(*found.span(1)))
                self.source.append(_as_text(value), piece.file, end, end)
            elif found[0]:
                raise piece.error("This @{ is never closed.", found.start())
            position = found.end()

    def _holds(self, piece: _Piece) -> bool:
        if piece.word in ("ifdef", "ifndef"):
            name = re.match(r"\s*(\w+)", piece.text)
            if not name:
                raise piece.error(f"@#{piece.word} needs a name.")
            return (name[1] in self.values) == (piece.word == "ifdef")
        return piece.word == "else" or bool(self._value(piece, int | float))

    def _loop(self, piece: _Piece, depth: int) -> None:
        found = re.match(r"\s*(\w+|\([\w\s,]+\))\s*\bin\b(.*?)(\bwhen\b|\Z)", piece.text, re.DOTALL)
        if not found:
            raise piece.error("Write @#for NAME in ARRAY.")
        names = re.findall(r"\w+", found[1])
        for item in self._value(piece.part(*found.span(2)), list):
            self._spend(piece, 1)
            items = [item] if len(names) == 1 else item
            if not isinstance(items, list) or len(items) != len(names):
                raise piece.error(f"Each element must hold {len(names)} values.")
            self.values.update(zip(names, items, strict=True))
            if not found[3] or self._value(piece.part(found.end()), int | float):
                self.run(piece.body, depth + 1)

    def _included(self, piece: _Piece) -> File:
        name = self._value(piece, str).replace("\\", "/")
        paths = [folder / name for folder in (*self.folders, piece.file.path.parent)]
        try:
            file = File.read(next(filter(os.path.isfile, paths), paths[0]))
        except HabitcourseError as error:
            raise piece.error(str(error)) from None
        self._spend(piece, 100 + len(file.text) / 10)
        return file

    def _value(self, piece: _Piece, kind: Any = object) -> Any:
        try:
            if piece.text not in self.trees:
                self._spend(piece, len(piece.text))
                self.trees[piece.text] = _parser().parse(piece.text)
            value = self._evaluate(self.trees[piece.text], piece, 0)
        except UnexpectedInput as error:
            offset = error.pos_in_stream or 0
            raise piece.error("This macro expression cannot be read.", offset) from None
        except (ArithmeticError, LookupError, TypeError, ValueError):
            raise piece.error("These macro values do not suit this operation.") from None
        if not isinstance(value, kind):
            wanted = {str: "a quoted string", list: "an array"}.get(kind, "a number or a condition")
            raise piece.error(f"@#{piece.word} needs {wanted}.")
        return value

    def _evaluate(self, node: Any, piece: _Piece, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise piece.error(f"This macro expression is nested over {MAX_DEPTH} deep.")
        value = self._step(node, piece, lambda part: self._evaluate(part, piece, depth + 1))
        self._charge(piece, value)
        return value

    def _charge(self, piece: _Piece, value: Any, depth: int = 0) -> None:
        """Count a value's size as work, so that no array or string can double for long."""
        if depth > MAX_DEPTH:
            raise piece.error(f"Arrays are nested over {MAX_DEPTH} deep.")
        self._spend(piece, 1 + (len(value) / 10 if isinstance(value, str | list) else 0))
        for item in value if isinstance(value, list) else ():
            if isinstance(item, list) or isinstance(item, str) and len(item) > 100:
                self._charge(piece, item, depth + 1)

    def _step(self, node: Any, piece: _Piece, evaluate: Callable[[Any], Any]) -> Any:
        if isinstance(node, Token):
            if node.type != "NAME":
                return float(node) if node.type == "NUMBER" else node[1:-1]
            if node not in self.values:
                reason = f"The macro variable {node} is not defined. Add @#define {node} = ..."
                raise piece.error(reason, node.start_pos or 0)
            return self.values[node]
        parts = node.children
        match node.data:
            case "array":
                return [evaluate(part) for part in parts]
            case "call" if parts[0] == "defined":
                return parts[1] in self.values
            case "call" if parts[0] in _FUNCTIONS:
                return _FUNCTIONS[parts[0]](*map(evaluate, parts[1:]))
            case "call":
                raise piece.error(f"The macro function {parts[0]} is not read.", parts[0].start_pos)
            case "signed":
                value = evaluate(parts[-1])
                for sign in reversed(parts[:-1]):
                    value = not value if sign == "!" else -value if sign == "-" else +value
                return value
            case "range":
                first, *middle, last = map(evaluate, parts)
                step = middle[0] if middle else 1
                count = math.floor((last - first) / step + 1e-10) + 1
                self._spend(piece, count)
                return [first + step * index for index in range(count)]
            case "indexed":
                value = evaluate(parts[0])
                for part in parts[1:]:
                    value = _pick(value, evaluate(part))
                return value
            case "expression":
                return any(evaluate(part) for part in parts[::2])
            case "conjunction":
                return all(evaluate(part) for part in parts[::2])
        value = evaluate(parts[0])
        for sign, part in zip(parts[1::2], parts[2::2], strict=True):
            value = _combine(value, sign, evaluate(part))
            self._charge(piece, value)
        return value


def _pick(value: Any, index: Any) -> Any:
    if isinstance(index, list):
        items = [_pick(value, float(one)) for one in index]
        return "".join(items) if isinstance(value, str) else items
    if index < 1 or index != int(index):
        raise IndexError(index)
    return value[int(index) - 1]


def _combine(left: Any, sign: str, right: Any) -> Any:
    if sign in ("==", "!="):
        return (left == right) == (sign == "==")
    if sign == "in":
        return left in right
    if sign == "-" and isinstance(left, list):
        removed = set(right)
        return [item for item in left if item not in removed]
    if sign == "*":
        left, right = float(+left), float(+right)
    return _ARITHMETIC[sign](left, right)
