"""Closing up a schedule. CP-SAT may leave an activity anywhere in its slack; people expect it early."""

from __future__ import annotations

from bisect import bisect_right

from hybrid._problem.capacity import capacity_spans
from hybrid._problem.network import Network, Solution
from hybrid._problem.parts import Resource

MOST_PASSES = 5  # under plain links the first is enough


class _Room:
    """One renewable resource's free capacity, as steps over time."""

    def __init__(self, resource: Resource, until: int) -> None:
        spans = list(capacity_spans(resource, until))
        self.times = [start for start, _, _ in spans] + [until]
        self.free = [capacity for _, _, capacity in spans] + [0]

    def take(self, start: int, finish: int, amount: int) -> None:
        for step in range(self._step_at(start), self._step_at(finish)):
            self.free[step] -= amount

    def first_fit(self, start: int, duration: int, amount: int) -> int:
        step = bisect_right(self.times, start) - 1
        while self.times[step] < start + duration:
            if self.free[step] < amount:
                start = self.times[step + 1]
            step += 1
        return start

    def _step_at(self, time: int) -> int:
        step = bisect_right(self.times, time) - 1
        if self.times[step] < time:
            step += 1
            self.times.insert(step, time)
            self.free.insert(step, self.free[step - 1])
        return step


def compacted(network: Network, solution: Solution) -> Solution:
    """A feasible schedule, with each activity moved to the earliest time that the others leave it."""
    starts, until = list(solution.starts), max(network.finishes(solution)) + 1
    rooms = {
        number: _Room(resource, until)
        for number, resource in enumerate(network.resources)
        if resource.renewable
    }
    options = [own[mode] for own, mode in zip(network.options, solution.modes, strict=True)]
    needs = [
        [(rooms[r], q) for r, q in option.demands.items() if r in rooms and option.duration]
        for option in options
    ]

    def book(activity: int, sign: int) -> None:
        for room, amount in needs[activity]:
            room.take(starts[activity], starts[activity] + options[activity].duration, sign * amount)

    def move_up(activity: int) -> bool:
        was, duration = starts[activity], options[activity].duration
        links = (
            starts[arc.predecessor] + arc.start_lag(options[arc.predecessor].duration, duration)
            for arc in network.arcs_in[activity]
        )
        start = max([network.earliest[activity], *links])
        if start < was:
            book(activity, -1)
            while start != (
                fit := max([start, *(room.first_fit(start, duration, q) for room, q in needs[activity])])
            ):
                start = fit
            starts[activity] = start
            book(activity, 1)
        return start < was

    for activity in range(network.size):
        book(activity, 1)
    for _ in range(MOST_PASSES):
        if not sum(map(move_up, sorted(network.topological_order, key=starts.__getitem__))):
            break
    return Solution(solution.modes, tuple(starts))
