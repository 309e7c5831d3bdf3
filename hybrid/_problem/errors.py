"""The errors that callers can catch."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches

MOST_PROBLEMS_SHOWN = 30


class InputError(ValueError):
    """A file, a portfolio or an option cannot be used. `problems` has one message for each cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        lines = list(self.problems[:MOST_PROBLEMS_SHOWN])
        if hidden := len(self.problems) - len(lines):
            lines.append(f"... and {hidden} more")
        return "\n".join(lines)


class InputWarning(UserWarning):
    """A file was read, but something in it was assumed, rounded or left out."""


class SolverError(RuntimeError):
    """The solver contradicted itself, so it gives no answer. This is a bug, never the input's fault."""


def suggestion(word: object, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest known word, or nothing if none is near."""
    by_lower_case = {name.lower(): name for name in known}
    near = get_close_matches(str(word).lower(), by_lower_case, n=1)
    return f" (did you mean {by_lower_case[near[0]]!r}?)" if near else ""
