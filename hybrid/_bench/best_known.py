"""A table of best known values, and how a run stands against it."""

from __future__ import annotations

import csv
import io
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from hybrid._bench.run import Run
from hybrid._formats.text import read_text
from hybrid._problem.errors import InputError
from hybrid._problem.objectives import as_objective

NAME_COLUMNS = ("file", "instance")
WHOLE = re.compile(r"([+-]?\d{1,18})(?:[.,]0{1,2})?")  # not three zeros: "1.000" may be a thousand


class Entry(NamedTuple):
    path: tuple[str, ...]
    objective: str  # empty where the table does not say
    lower_bound: int | None
    value: int | None
    infeasible: bool


class BestKnown:
    """Columns: `file` and `best_known` (a number or "infeasible"); perhaps `objective` and `lower_bound`."""

    def __init__(self, path: Path) -> None:
        self._by_stem: dict[str, list[Entry]] = defaultdict(list)
        for entry in _read(path):
            self._by_stem[PurePosixPath(entry.path[-1]).stem].append(entry)

    def find(self, instance: str, objective: str) -> Entry | None:
        """The entry whose path ends most like the instance's, unless two that differ fit equally."""
        parts = _parts(str(Path(instance).resolve()) if Path(instance).is_file() else instance)
        name = PurePosixPath(parts[-1])
        fits: dict[int, set[Entry]] = defaultdict(set)
        for entry in {*self._by_stem.get(name.stem, ()), *self._by_stem.get(name.name, ())}:
            if entry.objective in ("", objective) and (length := _common_ending(entry.path, parts)):
                fits[length].add(entry)
        best = fits[max(fits)] if fits else set()
        return best.pop() if len({entry[2:] for entry in best}) == 1 else None


def scored(run: Run, table: BestKnown | None) -> Run:
    """The run with its excess over the best known value, and with any contradiction as its error."""
    if table is None or run.status in ("error", "invalid"):
        return run
    entry = table.find(run.instance, run.objective)
    if entry is None:
        return replace(run, best_known=None, excess=None, error="")
    excess = None
    if run.value is not None and entry.value is not None:
        excess = (run.value - entry.value) / max(1, abs(entry.value))
    return replace(run, best_known=entry.value, excess=excess, error=_contradiction(run, entry))


def _contradiction(run: Run, entry: Entry) -> str:
    if run.value is not None and entry.infeasible:
        return "a schedule was found, but the instance is listed as infeasible"
    if run.value is not None and entry.lower_bound is not None and run.value < entry.lower_bound:
        return f"the value is below the listed lower bound of {entry.lower_bound}"
    if entry.value is not None and run.status == "infeasible":
        return f"proved infeasible, but a schedule of {entry.value} is listed"
    if entry.value is not None and run.lower_bound is not None and run.lower_bound > entry.value:
        return f"the lower bound is above the listed schedule of {entry.value}"
    return ""


def _parts(name: str) -> tuple[str, ...]:
    return PurePosixPath(name.replace("\\", "/").casefold()).parts or ("",)


def _common_ending(first: tuple[str, ...], second: tuple[str, ...]) -> int:
    """How many last parts of two paths agree. A file's name fits the same name without its ending."""
    names = first[-1], second[-1]
    if names[0] != names[1]:
        return int(PurePosixPath(names[0]).stem == names[1] or PurePosixPath(names[1]).stem == names[0])
    pairs = list(zip(reversed(first), reversed(second), strict=False))
    return 1 + next((count for count, (one, other) in enumerate(pairs) if one != other), len(pairs))


def _read(path: Path) -> list[Entry]:
    text = read_text(path)
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                header = [re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in cells]
                if "best_known" in header and set(NAME_COLUMNS) & set(header):
                    rows = [(reader.line_num, row) for row in reader if "".join(row).strip() and row != cells]
                    return [_entry(header, row, f"{path}, line {line}") for line, row in rows]
        except csv.Error as error:
            raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    raise InputError(f"{path}: a table of best known values needs the columns file and best_known")


def _entry(header: list[str], row: list[str], place: str) -> Entry:
    cells = {column: cell.strip() for column, cell in zip(header, row, strict=False)}
    if "".join(row[len(header) :]).strip():
        raise InputError(f"{place}: there are more cells than columns")

    def number(column: str) -> int | None:
        text = cells.get(column, "")
        if text.lower() in ("", "-", "na", "n/a", "infeasible"):
            return None
        if whole := WHOLE.fullmatch(text):
            return int(whole[1])
        raise InputError(f"{place}: {column} must be a whole number, in digits alone, not {text!r}")

    name = next((cells[column] for column in NAME_COLUMNS if cells.get(column)), "")
    if not name:
        raise InputError(f"{place}: the file's name is missing")
    try:
        objective = as_objective(cells["objective"].lower()) if cells.get("objective") else ""
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    infeasible = cells.get("best_known", "").lower() == "infeasible"
    return Entry(_parts(name), objective, number("lower_bound"), number("best_known"), infeasible)
