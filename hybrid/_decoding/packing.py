"""From a network to the kernels' arrays, and from their candidates back to solutions."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

import numpy as np

from hybrid._decoding import arrays, grid
from hybrid._decoding.arrays import NEVER, RADIX, Candidate, Floats, Indices, Packed, Table, Workspace
from hybrid._decoding.chance import new_state
from hybrid._decoding.layouts import GridLayout, SkylineLayout
from hybrid._decoding.ordering import express
from hybrid._decoding.reducing import reduce_network
from hybrid._dsm.matrix import Dsm
from hybrid._problem.network import Arc, Network, Solution
from hybrid._problem.objectives import Objective


class Packing:
    """`packed` is the problem, and `mirror` the same with time running backwards from the horizon.

    Where `reversible` is set, the two are the same problem: a schedule of one is a schedule of the other.
    Where `hopeless` is set, an activity fits in none of its modes and decodings mean nothing.
    Without `drop_dominated`, every mode that fits is kept, as is needed to decode any given schedule.
    """

    def __init__(self, network: Network, objective: Objective, *, drop_dominated: bool = True) -> None:
        self.network = network
        self.kept, scarce, self.hopeless = reduce_network(network, drop_dominated=drop_dominated)
        self.renewable = [resource for resource in scarce if network.resources[resource].renewable]
        self.nonrenewable = [resource for resource in scarce if not network.resources[resource].renewable]
        self.options = [own[n] for own, kept in zip(network.options, self.kept, strict=True) for n in kept]
        on_grid = GridLayout(network, self.renewable)
        longest = max((o.duration for o in self.options if on_grid.uses(o.demands)), default=0)
        self._layout = on_grid if on_grid.suits(longest) else SkylineLayout(network, self.renewable)
        self._dsm = Dsm(network)
        self.packed = self._pack(objective)
        self.mirror = self._reflect()
        timeless = not (network.dated or any(network.earliest) or any(r.changes for r in network.resources))
        self.reversible = timeless and self.packed.by_makespan and self.packed.plain_links

    def workspace(self, *seeds: int) -> Workspace:
        size = self.network.size
        return Workspace(
            profile=self._layout.profile(mirrored=False),
            mirror_profile=self._layout.profile(mirrored=True),
            mirrored=self.candidate(),
            keys=np.zeros(size),
            waiting=np.zeros(size, np.uint32),
            spare=np.zeros(size, np.uint32),
            buckets=np.zeros(RADIX + 1, np.int64),
            completions=np.zeros(len(self.network.projects), np.int64),
            spent=np.zeros(len(self.nonrenewable), np.int64),
            random=new_state(*seeds),
        )

    def candidate(self) -> Candidate:
        """A valid order with each activity's first mode, not yet decoded."""
        order = np.array(self.network.topological_order, np.uint32)
        return Candidate(
            order, self.packed.activities["first_mode"].copy(), np.zeros(2 * len(order), np.int64)
        )

    def mode_rows(self, numbers: Sequence[int]) -> Indices:
        """Rows of the mode table for these modes. One that was left out gives way to the one most like it."""
        rows = self.packed.activities["first_mode"].copy()
        for activity, (number, kept) in enumerate(zip(numbers, self.kept, strict=True)):
            rows[activity] += kept.index(number) if number in kept else self._stand_in(activity, number)
        return rows

    def start_keys(self, solution: Solution, modes: Indices) -> Floats:
        # Among equal starts, one of no duration goes first: it may hold back another that starts then too.
        keys: Floats = np.array(solution.starts) - 0.5 * (self.packed.modes["duration"][modes] == 0)
        return keys

    def candidate_from(self, solution: Solution, workspace: Workspace) -> Candidate:
        """The solution's modes, and its activities in the order of their starts. Not yet decoded."""
        candidate = self.candidate()._replace(modes=self.mode_rows(solution.modes))
        workspace.keys[:] = self.start_keys(solution, candidate.modes)
        express(self.packed, workspace, candidate.order, 0, self.network.size)
        return candidate

    def solution(self, candidate: Candidate) -> Solution:
        modes = self.packed.modes["number"][candidate.modes]
        return Solution(tuple(modes.tolist()), tuple(candidate.times[::2].tolist()))

    def _stand_in(self, activity: int, number: int) -> int:
        options = self.network.options[activity]
        given, scarce = options[number], {*self.renewable, *self.nonrenewable}

        def overreach(place: int) -> int:
            option = options[self.kept[activity][place]]
            demands = (max(0, q - given.demands.get(r, 0)) for r, q in option.demands.items() if r in scarce)
            return max(0, option.duration - given.duration) + sum(demands)

        return min(range(len(self.kept[activity])), key=overreach)

    def _pack(self, objective: Objective) -> Packed:
        network = self.network
        total_of = {resource: index for index, resource in enumerate(self.nonrenewable)}
        uses = [self._layout.uses(option.demands) if option.duration else [] for option in self.options]
        costs = [[(q, total_of[r]) for r, q in o.demands.items() if r in total_of] for o in self.options]
        modes = self._modes()
        _fill_ranges(modes, "use", uses)
        _fill_ranges(modes, "cost", costs)
        activities = np.zeros(network.size, arrays.ACTIVITY)
        activities["earliest"] = network.earliest
        activities["project"] = network.project_of
        _fill_ranges(activities, "mode", self.kept)
        projects, ends = self._projects(objective)
        return Packed(
            activities,
            modes,
            *_fill_marks(activities, network.arcs_in, self._dsm.columns),
            uses=np.array(list(chain.from_iterable(uses)), arrays.USE),
            costs=np.array(list(chain.from_iterable(costs)), arrays.COST),
            totals=np.array([network.resources[r].capacity for r in self.nonrenewable], np.int64),
            projects=projects,
            ends=ends,
            horizon=network.horizon,
            on_grid=isinstance(self._layout, GridLayout),
            by_makespan=objective == "makespan",
            plain_links=all(_is_plain(arc) for arcs in network.arcs_in for arc in arcs),
        )

    def _reflect(self) -> Packed:
        activities = self.packed.activities.copy()
        reversed_arcs = [
            [
                Arc(arc.successor, arc.predecessor, not arc.to_finish, not arc.from_finish, arc.lag)
                for arc in arcs
            ]
            for arcs in self.network.arcs_out
        ]
        links, successors = _fill_marks(activities, reversed_arcs, self._dsm.rows)
        projects = self.packed.projects.copy()
        ends = self._ends(projects, self.network.arcs_in)
        return self.packed._replace(
            activities=activities, links=links, successors=successors, projects=projects, ends=ends
        )

    def _modes(self) -> Table:
        network = self.network
        owners = [(activity, number) for activity, kept in enumerate(self.kept) for number in kept]
        first_columns = list(accumulate(map(len, network.options), initial=0))
        modes = np.zeros(len(owners), arrays.MODE)
        modes["duration"] = [option.duration for option in self.options]
        modes["number"] = [number for _, number in owners]
        modes["column"] = [first_columns[activity] + number for activity, number in owners]
        shifts = np.array([grid.run_shifts(duration) for duration in range(grid.MAX_DURATION + 1)])
        # A mode that uses nothing fits anywhere, however long it is.
        modes["shifts"] = shifts[np.where(modes["duration"] <= grid.MAX_DURATION, modes["duration"], 0)]
        parts = [network.activities[activity] for activity, _ in owners]
        deadlines = np.array([NEVER if part.deadline is None else part.deadline for part in parts])
        fixed = [network.horizon if part.fixed_start is None else part.fixed_start for part in parts]
        modes["latest_start"] = np.minimum(deadlines - modes["duration"], fixed)
        return modes

    def _projects(self, objective: Objective) -> tuple[Table, Indices]:
        network = self.network
        projects = np.zeros(len(network.projects), arrays.PROJECT)
        for row, project, path in zip(projects, network.projects, network.critical_paths, strict=True):
            if objective == "total-delay":
                row["weight"], row["due"], row["floor"] = project.weight, project.release + path, -NEVER
            elif objective == "total-tardiness" and project.due is not None:
                row["weight"], row["due"] = project.weight, project.due
        return projects, self._ends(projects, network.arcs_out)

    def _ends(self, projects: Table, onward: list[list[Arc]]) -> Indices:
        """The activities that no plain link carries on from, within their project."""

        def carries_on(arc: Arc, members: range) -> bool:
            return _is_plain(arc) and arc.predecessor in members and arc.successor in members

        ends = [
            [
                activity
                for activity in members
                if not any(carries_on(arc, members) for arc in onward[activity])
            ]
            for members in self.network.members
        ]
        _fill_ranges(projects, "end", ends)
        return np.array(list(chain.from_iterable(ends)), np.uint32)


def _is_plain(arc: Arc) -> bool:
    return arc.from_finish and not arc.to_finish and arc.lag >= 0


def _fill_ranges(table: Table, name: str, lists: Sequence[Sequence[Any]]) -> None:
    edges = list(accumulate(map(len, lists), initial=0))
    table[f"first_{name}"], table[f"end_{name}"] = edges[:-1], edges[1:]


def _fill_marks(
    activities: Table, arcs_in: list[list[Arc]], columns: list[list[int]]
) -> tuple[Table, Indices]:
    _fill_ranges(activities, "link", arcs_in)
    _fill_ranges(activities, "successor", columns)
    links = [
        (arc.lag, 2 * arc.predecessor + arc.from_finish, arc.to_finish) for arcs in arcs_in for arc in arcs
    ]
    return np.array(links, arrays.LINK), np.array(list(chain.from_iterable(columns)), np.uint32)
