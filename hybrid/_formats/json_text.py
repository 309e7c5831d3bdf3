"""JSON text, strictly: errors name the line, and a key given twice is one of them."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any

from hybrid._formats.text import quoted
from hybrid._problem.errors import InputError

LONGEST_NUMBER = 1000
_TOKEN = re.compile(r'("(?:[^"\\]|\\.)*")(\s*:)?|[{}]|-?Infinity|NaN|\d+')


class _Flaw(Exception):
    """The parser's hooks know what is wrong but not where; `_find_flaw` finds the place."""


def parse_json(text: str, source: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_duplicates, parse_constant=_refuse)
    except json.JSONDecodeError as error:
        place = f"{source}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: {_cause(text, error)}") from None
    except RecursionError:
        raise InputError(f"{source}: the JSON is nested too deeply") from None
    except (_Flaw, ValueError):
        position, cause = _find_flaw(text)
        line = text.count("\n", 0, position) + 1
        raise InputError(f"{source}, line {line}: {cause}") from None


def format_json(document: Mapping[str, Any]) -> str:
    """Indented for people, with each innermost record (a mode, an assignment) on one line."""
    return _layout(document, "") + "\n"


def _layout(value: Any, indent: str) -> str:
    inner = indent + " "
    if isinstance(value, list | tuple) and any(isinstance(item, Mapping) for item in value):
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    if isinstance(value, Mapping) and (not indent or "activities" in value):
        lines = (f"{inner}{_flat(str(key))}: {_layout(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return _flat(value)


_flat = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=dict).encode


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise _Flaw
    return result


def _refuse(_: str) -> None:
    raise _Flaw


def _cause(text: str, error: json.JSONDecodeError) -> str:
    rest = text[error.pos :].strip()
    if not rest or error.msg.startswith("Unterminated"):
        return "the JSON ends too soon: is the file cut off?"
    if rest[:2] in ("//", "/*") or rest[0] == "#":
        return "JSON cannot hold comments"
    if "trailing comma" in error.msg or (rest[0] in "]}" and text[: error.pos].rstrip().endswith(",")):
        return "JSON allows no comma before a closing bracket"
    return f"not valid JSON at {quoted(rest.splitlines()[0])}: {error.msg.removesuffix(' at')}"


def _find_flaw(text: str) -> tuple[int, str]:
    keys: list[set[str]] = []  # of each object that is open
    for token in _TOKEN.finditer(text):
        if token[0] == "{":
            keys.append(set())
        elif token[0] == "}":
            keys.pop()
        elif token[2]:
            key = json.loads(token[1])
            if key in keys[-1]:
                return token.start(), f"the key {quoted(key)} is a duplicate"
            keys[-1].add(key)
        elif token[0].isdigit():
            if len(token[0]) > LONGEST_NUMBER:
                return token.start(), "a number is too large"
        elif not token[1]:
            return token.start(), f"{token[0]} is not a number that JSON allows"
    return 0, "not valid JSON"
