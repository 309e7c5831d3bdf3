"""The CSV file of runs: one line a run, on disk before the next is taken, so that a kill loses none."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from hybrid._bench.run import Run
from hybrid._formats.atomic import write_whole
from hybrid._problem.errors import InputError

COLUMNS = [column.name for column in fields(Run)]
FORMULA_SIGNS = ("=", "+", "-", "@", "'")  # the apostrophe too, so that taking one off is always right


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Two benchmarks on one file would double its rows. The system frees the lock of one that is killed."""
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}")
    lock = FileLock(path.with_name(f".{path.name}.lock"))
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"{path} is being written by another benchmark") from None
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def load(path: Path) -> list[Run]:
    """The runs in the file. A last line that was cut short is left out; any other flaw is an error."""
    try:
        content = path.read_bytes() if path.exists() else b""
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    whole, _, torn = content.rpartition(b"\n")
    foreign = InputError(f"{path} exists and is not a table of benchmark runs: choose another output")
    if not whole:
        if not _lines([COLUMNS]).encode().startswith(torn):
            raise foreign
        return []
    try:
        header, *rows = list(csv.reader(io.StringIO(whole.decode("utf-8-sig") + "\n", newline="")))
    except (UnicodeDecodeError, csv.Error):
        raise foreign from None
    if header != COLUMNS:
        raise foreign
    return [_parse(row, f"{path}, line {line}") for line, row in enumerate(rows, 2) if any(row)]


def save(path: Path, runs: Iterable[Run]) -> None:
    write_whole(path, _lines([COLUMNS, *map(_cells, runs)]).encode())


def append(path: Path, run: Run) -> None:
    try:
        with path.open("ab") as file:
            file.write(_lines([_cells(run)]).encode())
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None


def _lines(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _cells(run: Run) -> list[object]:
    return [
        f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_SIGNS) else cell
        for cell in astuple(run)
    ]


def _parse(row: list[str], place: str) -> Run:
    values: dict[str, Any] = {}
    try:
        for column, text in zip(fields(Run), row, strict=True):
            kind = str(column.type)
            if not kind.startswith(("int", "float")):
                values[column.name] = text.removeprefix("'")
            elif text or "None" not in kind:
                values[column.name] = int(text) if kind.startswith("int") else float(text)
    except ValueError:
        raise InputError(f"{place} is damaged: delete the line, and its run will be done again") from None
    return Run(**values)
