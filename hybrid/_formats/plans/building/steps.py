"""A quantity that changes in steps over time, such as a resource's free capacity."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from hybrid._problem.parts import CapacityChange


class Steps:
    """`values[i]` holds from `times[i]` to the next time, and the last one for ever. Time begins at 0."""

    def __init__(self, value: int) -> None:
        self.times = [0]
        self.values = [value]

    def copy(self) -> Steps:
        twin = Steps(0)
        twin.times, twin.values = list(self.times), list(self.values)
        return twin

    def set(self, start: int, end: int | None, value: int) -> None:
        for index in self._split(start, end):
            self.values[index] = value

    def add(self, start: int, end: int | None, amount: int) -> None:
        for index in self._split(start, end):
            self.values[index] += amount

    def least(self, start: int, end: int) -> int:
        return min(self.values[bisect_right(self.times, start) - 1 : bisect_left(self.times, end)])

    def area(self, start: int, end: int) -> int:
        first, last = bisect_right(self.times, start) - 1, bisect_left(self.times, end)
        edges = [start, *self.times[first + 1 : last], end]
        return sum(self.values[first + n] * (edges[n + 1] - edges[n]) for n in range(len(edges) - 1))

    def first_fit(self, start: int, duration: int, amount: int) -> int | None:
        """The first time from `start` at which `amount` is there for `duration`."""
        for index in range(bisect_right(self.times, start) - 1, len(self.times) if duration else 0):
            if self.times[index] >= start + duration:
                break
            if self.values[index] < amount:
                if index + 1 == len(self.times):
                    return None
                start = self.times[index + 1]
        return start

    def spans(self) -> Iterator[tuple[int, int, int]]:
        """Each step but the last: its start, end and value."""
        return zip(self.times, self.times[1:], self.values, strict=False)

    def changes(self) -> list[CapacityChange]:
        """The spans whose value is not the last one, with neighbours of one value joined."""
        changes: list[CapacityChange] = []
        for start, end, value in self.spans():
            if changes and (changes[-1].end, changes[-1].capacity) == (start, value):
                start = changes.pop().start
            if value != self.values[-1]:
                changes.append(CapacityChange(start, end, value))
        return changes

    def _split(self, start: int, end: int | None) -> range:
        first = self._step_at(start)
        return range(first, len(self.times) if end is None else self._step_at(max(start, end)))

    def _step_at(self, time: int) -> int:
        index = bisect_left(self.times, time := max(0, time))
        if index == len(self.times) or self.times[index] != time:
            self.times.insert(index, time)
            self.values.insert(index, self.values[index - 1])
        return index
