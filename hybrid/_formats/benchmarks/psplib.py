"""PSPLIB (`.sm`, `.mm`) and MMLIB, which has the same tables under other headings."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from hybrid._formats.benchmarks.words import Words
from hybrid._formats.text import located
from hybrid._problem import limits
from hybrid._problem.errors import InputError
from hybrid._problem.parts import Activity, Mode, Project, Resource
from hybrid._problem.portfolio import Portfolio

_HEADING = re.compile(r"\s*(PROJECT ?INFORMATION|PRECEDENCE|REQUESTS|RESOURCE\s*AVAILABILITIES)", re.I)
_TITLES = re.compile(r"\s*(\*{3}|-{3}|jobnr|pronr|[RND]\s*1\b|$)", re.I)
_JOBS = re.compile(r"^\s*?jobs\b.*:", re.I | re.M)
_KINDS = {"R": r"-\s*renewable", "N": r"-\s*non-?renewable", "D": r"-\s*doubly constrained"}

_Lines = list[tuple[int, str]]


class ProjectFile(NamedTuple):
    """`columns` has, for each column of the file, its resource: two where it is doubly constrained."""

    columns: list[list[Resource]]
    modes: list[list[tuple[int, list[int]]]]  # by job and mode: the duration, and the demand by column
    predecessors: list[list[str]]
    release: int = 0
    due: int | None = None
    tardiness_cost: int = 1

    def activities(self, renamed: Mapping[str, str]) -> list[Activity]:
        names = [[renamed.get(r.name, r.name) for r in column] for column in self.columns]

        def mode(duration: int, demands: list[int]) -> Mode:
            return Mode(duration, {n: q for column, q in zip(names, demands, strict=True) for n in column})

        return [
            Activity(str(job), [mode(*row) for row in rows], after=after)
            for job, (rows, after) in enumerate(zip(self.modes, self.predecessors, strict=True), 1)
        ]


def recognises(head: str) -> bool:
    return bool(_JOBS.search(head) and re.search(_KINDS["R"], head, re.I)) or "file with basedata" in head


def read_psplib(text: str, path: Path) -> Portfolio:
    file = parse_project(text, str(path))
    project = Project(
        "1", file.activities({}), release=file.release, due=file.due, weight=file.tardiness_cost
    )
    with located(path):
        return Portfolio(projects=[project], resources=[r for c in file.columns for r in c], name=path.stem)


def parse_project(text: str, source: str) -> ProjectFile:
    sections = _Sections(text, source)
    sections.count(r"projects", "the number of projects in one file", 1, default=1)
    jobs = sections.count(r"jobs\b.*", "the number of jobs", limits.MAX_ACTIVITIES)
    names = [
        f"{kind}{number + 1}"
        for kind, title in _KINDS.items()
        for number in range(
            sections.count(
                title,
                f"the number of {kind} resources",
                limits.MAX_RESOURCES,
                default=None if kind == "R" else 0,
            )
        )
    ]
    mode_counts, predecessors = _precedence(sections, jobs)
    modes = _requests(sections, mode_counts, names)
    return ProjectFile(_availabilities(sections, names), modes, predecessors, *_information(sections))


class _Sections:
    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.lines = text.split("\n")
        self.head: _Lines = []
        self.tables: dict[str, _Lines] = {}
        current = self.head
        for number, line in enumerate(self.lines, 1):
            if heading := _HEADING.match(line):
                current = self.tables.setdefault(heading[1][:3].upper(), [])
            elif not _TITLES.match(line):
                current.append((number, line))

    def count(self, title: str, what: str, most: int, default: int | None = None) -> int:
        for number, line in self.head:
            if match := re.match(rf"\s*{title}\s*:(.*)", line, re.I):
                return self.row(number, match[1]).number(what, most)
        if default is None:
            raise InputError(f"{self.source}: no line gives {what}: is this a whole PSPLIB or MMLIB file?")
        return default

    def row(self, number: int, line: str) -> Words:
        cut = ": is the file cut off?" if number == len(self.lines) else ""
        words = Words([(number, line)], self.source, "the line ends before {}" + cut)
        words.line = number
        return words

    def rows(self, heading: str, wanted: list[str]) -> Iterator[Words]:
        """One row for each thing that is `wanted`, and no more."""
        lines = self.tables.get(heading[:3], [])
        for (number, line), _ in zip(lines, wanted, strict=False):
            yield self.row(number, line)
        if len(lines) > len(wanted):
            raise self.row(*lines[len(wanted)]).error(f"{heading} has more rows than the file announces")
        if len(lines) < len(wanted):
            missing = f"{heading} has no row for {wanted[len(lines)]}: is the file cut off?"
            raise self.row(lines[-1][0] if lines else len(self.lines), "").error(missing)


def _expect(row: Words, what: str, due: int) -> None:
    if (found := row.number(f"the {what}'s number")) != due:
        raise row.error(f"expected {what} {due} here, but found {found}: a row is missing or a duplicate")


def _precedence(sections: _Sections, jobs: int) -> tuple[list[int], list[list[str]]]:
    mode_counts: list[int] = []
    predecessors: list[list[str]] = [[] for _ in range(jobs)]
    room = limits.MAX_MODES
    for job, row in enumerate(
        sections.rows("PRECEDENCE RELATIONS", [f"job {j + 1}" for j in range(jobs)]), 1
    ):
        _expect(row, "job", job)
        mode_counts.append(row.number(f"the number of modes of job {job}", limits.MAX_MODES, least=1))
        if (room := room - mode_counts[-1]) < 0:
            raise row.error(f"there are more modes than the limit of {limits.MAX_MODES:,}")
        for _ in range(row.number(f"the number of successors of job {job}")):
            successor = row.number(f"a successor of job {job}")
            if not 1 <= successor <= jobs:
                raise row.error(f"job {job} has the unknown successor {successor}: the jobs are 1 to {jobs}")
            predecessors[successor - 1].append(str(job))
        row.finish(f"the successors of job {job}")
    return mode_counts, predecessors


def _requests(sections: _Sections, counts: list[int], names: list[str]) -> list[list[tuple[int, list[int]]]]:
    due = [(job, mode) for job, count in enumerate(counts, 1) for mode in range(1, count + 1)]
    wanted = [f"job {job}, mode {mode}" for job, mode in due]
    modes: list[list[tuple[int, list[int]]]] = [[] for _ in counts]
    for position, row in enumerate(sections.rows("REQUESTS/DURATIONS", wanted)):
        (job, mode), who = due[position], wanted[position]
        if mode == 1:  # later modes leave the job's number out
            _expect(row, "job", job)
        _expect(row, "mode", mode)
        duration = row.number(f"the duration of {who}", limits.MAX_TIME)
        modes[job - 1].append((duration, [row.number(f"the use of {name} by {who}") for name in names]))
        row.finish(f"the demands of {who}")
    return modes


def _availabilities(sections: _Sections, names: list[str]) -> list[list[Resource]]:
    columns = []
    for row in sections.rows("RESOURCE AVAILABILITIES", ["the capacities"] if names else []):
        for name in names:
            capacity = row.number(f"the capacity of {name}")
            total = [Resource(f"{name} total", capacity, renewable=False)] if name[0] == "D" else []
            columns.append([Resource(name, capacity, renewable=name[0] != "N"), *total])
        row.finish("the capacities")
        # A file that lost the end of its last number would otherwise read as a different problem.
        if row.line == len(sections.lines) and sections.lines[-1][-1].isdigit():
            raise row.error("the closing line of asterisks is missing: is the file cut off?")
    return columns


def _information(sections: _Sections) -> tuple[int, int | None, int]:
    """The release, the due date and the tardiness cost. MMLIB states none."""
    if "PRO" not in sections.tables:
        return 0, None, 1
    (row,) = sections.rows("PROJECT INFORMATION", ["the project"])
    row.number("the project's number")
    row.number("the project's number of jobs")
    release, due = row.number("the release", limits.MAX_TIME), row.number("the due date", limits.MAX_TIME)
    return release, due, row.number("the tardiness cost", limits.MAX_WEIGHT)
