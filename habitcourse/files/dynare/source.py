"""The text of a .mod file and its includes, remembering where each character came from."""

import codecs
import re
from bisect import bisect_right
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from habitcourse.errors import HabitcourseError
from habitcourse.symbolic.grammar import point_at

MAX_CHARACTERS = 2_000_000


class ModFileError(HabitcourseError):
    """A .mod file that cannot be read. The message starts with file:line:column."""


@dataclass(frozen=True)
class File:
    path: Path
    text: str

    @classmethod
    def read(cls, path: Path) -> "File":
        try:
            if not path.is_file():
                raise HabitcourseError(f"There is no file {path}.")
            if path.stat().st_size > MAX_CHARACTERS:
                raise HabitcourseError(f"{path} is larger than {MAX_CHARACTERS:,} bytes.")
            data = path.read_bytes()
        except OSError as error:
            raise HabitcourseError(f"Cannot read {path}: {error.strerror}.") from None
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            text = data.decode("utf-16", errors="replace")
        else:
            try:
                text = data.decode("utf-8-sig")
            except UnicodeDecodeError:
                # Only comments and labels go beyond ASCII, so a wrong guess changes no result.
                text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        return cls(path, text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    def line(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset)

    def error(self, reason: str, offset: int) -> ModFileError:
        column = offset - self._line_starts[self.line(offset) - 1] + 1
        place = f"{self.path}:{self.line(offset)}:{column}"
        return ModFileError(f"{place}: {reason}\n{point_at(self.text, offset)}")


@dataclass
class Source:
    """What the macro processor wrote: pieces of text, each with the place that produced it."""

    main: File
    length: int = 0
    pieces: list[str] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    origins: list[tuple[File, int, int]] = field(default_factory=list)

    def append(self, text: str, file: File, start: int, end: int) -> None:
        self.pieces.append(text)
        self.starts.append(self.length)
        self.origins.append((file, start, end))
        self.length += len(text)
        if self.length > MAX_CHARACTERS:
            raise file.error(f"Macros expand to more than {MAX_CHARACTERS:,} characters.", start)

    def locate(self, offset: int) -> tuple[File, int]:
        if not self.starts:
            return self.main, 0
        index = bisect_right(self.starts, offset) - 1
        file, start, end = self.origins[index]
        return file, min(start + offset - self.starts[index], end)


@dataclass(frozen=True)
class Span:
    """A stretch of the expanded text, with its comments blanked, that can point at its faults."""

    text: str
    start: int
    source: Source = field(repr=False, compare=False)

    def cut(self, start: int, end: int | None = None) -> "Span":
        """The part from start to end, without the spaces around it."""
        part = self.text[start:end]
        indent = len(part) - len(part.lstrip())
        return replace(self, text=part.strip(), start=self.start + start + indent)

    def error(self, reason: str, offset: int = 0) -> ModFileError:
        file, position = self.source.locate(self.start + offset)
        return file.error(reason, position)

    @property
    def place(self) -> str:
        file, position = self.source.locate(self.start)
        inside = "" if file is self.source.main else f" of {file.path.name}"
        return f"line {file.line(position)}{inside}"
