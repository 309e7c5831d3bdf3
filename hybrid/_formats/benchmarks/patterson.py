"""Patterson files (`.rcp`) and their multi-project form, MPLIB (`.rcmp`): plain streams of numbers."""

from __future__ import annotations

import re
from pathlib import Path

from hybrid._formats.benchmarks.words import Words
from hybrid._formats.text import located, quoted
from hybrid._problem import limits
from hybrid._problem.parts import Activity, Link, Mode, Project, Resource
from hybrid._problem.portfolio import Portfolio

_Key = tuple[int, int]  # a project's number and an activity's


def recognises_patterson(head: str) -> bool:
    return bool(re.match(r"\s*\d+[ \t]+\d+[ \t]*\n", head)) and not re.search(r"[^-\d\s.]", head)


def recognises_mplib(head: str) -> bool:
    return bool(re.search(r"\d:\d", head)) and not re.search(r"[^-\d\s.:]", head)


def read_patterson(text: str, path: Path) -> Portfolio:
    stream = _Stream(Words.of(text, str(path)))
    activities = stream.words.number("the number of activities", limits.MAX_ACTIVITIES, least=1)
    stream.read_resources()
    stream.read_project(activities, release=0, qualified=False)
    return stream.portfolio(path)


def read_mplib(text: str, path: Path) -> Portfolio:
    words = Words.of(text, str(path))
    stream = _Stream(words)
    projects = words.number("the number of projects", limits.MAX_ACTIVITIES, least=1)
    stream.read_resources()
    for project in range(1, projects + 1):
        room = limits.MAX_ACTIVITIES - len(stream.links_to)
        activities = words.number(f"the number of activities of project {project}", room, least=1)
        release = words.number(f"the release of project {project}", limits.MAX_TIME)
        for resource in stream.resources:  # the demands say the same, in more detail
            words.number(f"project {project}'s flag for {resource.name}", 1)
        stream.read_project(activities, release, qualified=True)
    return stream.portfolio(path)


class _Stream:
    def __init__(self, words: Words) -> None:
        self.words = words
        self.resources: list[Resource] = []
        self.projects: list[tuple[int, list[Mode]]] = []  # the release, and each activity's one mode
        self.links_to: dict[_Key, list[Link]] = {}
        self.successors: list[tuple[int, _Key, _Key]] = []  # the line, the predecessor, the successor

    def read_resources(self) -> None:
        names = [
            f"R{n + 1}" for n in range(self.words.number("the number of resources", limits.MAX_RESOURCES))
        ]
        self.resources = [Resource(name, self.words.number(f"the capacity of {name}")) for name in names]

    def read_project(self, activities: int, release: int, *, qualified: bool) -> None:
        words, project, modes = self.words, len(self.projects) + 1, []
        for activity in range(1, activities + 1):
            who = f"activity {project}:{activity}" if qualified else f"activity {activity}"
            duration = words.number(f"the duration of {who}", limits.MAX_TIME)
            uses = {r.name: words.number(f"the use of {r.name} by {who}") for r in self.resources}
            modes.append(Mode(duration, uses))
            self.links_to[project, activity] = []
            room = limits.MAX_LINKS - len(self.successors)
            for _ in range(words.number(f"the number of successors of {who}", room)):
                successor = self.successor(f"a successor of {who}", qualified)
                self.successors.append((words.line, (project, activity), successor))
        self.projects.append((release, modes))

    def successor(self, what: str, qualified: bool) -> _Key:
        if not qualified:
            return 1, self.words.number(what)
        word = self.words.word(what)
        project, colon, activity = word.partition(":")
        if not colon:
            raise self.words.error(f"{what} must be written project:activity, not {quoted(word)}")
        return self.words.as_number(project, what), self.words.as_number(activity, what)

    def portfolio(self, path: Path) -> Portfolio:
        self.words.finish("the last activity")
        for line, (project, activity), successor in self.successors:
            if successor not in self.links_to:
                self.words.line = line
                unknown = f"{successor[1]} in project {successor[0]}"
                raise self.words.error(f"activity {activity} has the unknown successor {unknown}")
            self.links_to[successor].append(Link(str(activity), project=str(project)))
        projects = [
            Project(
                str(project),
                [
                    Activity(str(n), [mode], after=self.links_to[project, n])
                    for n, mode in enumerate(modes, 1)
                ],
                release=release,
            )
            for project, (release, modes) in enumerate(self.projects, 1)
        ]
        with located(path):
            return Portfolio(projects=projects, resources=self.resources, name=path.stem)
