"""A text as a stream of words, each of which knows its line."""

from __future__ import annotations

import re
from collections.abc import Iterable

from hybrid._formats.text import quoted
from hybrid._problem import limits
from hybrid._problem.errors import InputError

_WHOLE = re.compile(r"([-+]?)0*([0-9]+)(?:\.0*)?")
MOST_DIGITS = 18


class Words:
    """`ending` is the message for running out of words; `{}` in it stands for what was due."""

    def __init__(
        self,
        lines: Iterable[tuple[int, str]],
        source: str,
        ending: str = "the file ends before {}: is it cut off?",
    ) -> None:
        self.source = source
        self.line = 1
        self._ending = ending
        self._lines = iter(lines)
        self._rest: list[str] = []  # of the current line, last word first

    @classmethod
    def of(cls, text: str, source: str) -> Words:
        return cls(enumerate(text.split("\n"), 1), source)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}, line {self.line}: {cause}")

    def at_end(self) -> bool:
        while not self._rest:
            if (following := next(self._lines, None)) is None:
                return True
            if words := following[1].split():
                self.line, self._rest = following[0], words[::-1]
        return False

    def word(self, what: str) -> str:
        if self.at_end():
            raise self.error(self._ending.format(what))
        return self._rest.pop()

    def rest_of_line(self, what: str) -> str:
        words = [self.word(what), *reversed(self._rest)]
        self._rest = []
        return " ".join(words)

    def number(self, what: str, most: int = limits.MAX_AMOUNT, least: int = 0) -> int:
        return self.as_number(self.word(what), what, most, least)

    def as_number(self, word: str, what: str, most: int = limits.MAX_AMOUNT, least: int = 0) -> int:
        if len(word) <= MOST_DIGITS and word.isdecimal():
            value = int(word)
        elif match := _WHOLE.fullmatch(word[: 10 * MOST_DIGITS]):
            value = int(match[1] + match[2])
        else:
            raise self.error(f"{what} must be a whole number, not {quoted(word)}")
        if value > most:
            raise self.error(f"{what} is too large: it is {quoted(value)}, and the limit is {most:,}")
        if value < least:
            rule = "must not be negative" if least == 0 else f"must be {least} or more"
            raise self.error(f"{what} {rule}, but is {quoted(value)}")
        return value

    def finish(self, last: str) -> None:
        if not self.at_end():
            raise self.error(f"{quoted(self._rest[-1])} is one value too many: nothing should follow {last}")
