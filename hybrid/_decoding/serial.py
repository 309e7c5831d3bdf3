"""The serial decoder: each activity in turn starts as early as its links and the resources allow.

Deadlines and fixed starts are not enforced but measured, as lateness, so that a search can work its
way towards them. A candidate is feasible if its lateness and its excess over the totals are both 0.
"""

from __future__ import annotations

from hybrid._decoding import grid, skyline
from hybrid._decoding.arrays import NEVER, Candidate, Integers, Packed, Profile, Record
from hybrid._decoding.compiling import inlined, kernel, step
from hybrid._decoding.vectors import keep_rolled


@inlined
def earliest_by_links(packed: Packed, times: Integers, activity: int, mode: Record, earliest: int) -> int:
    row = packed.activities[activity]
    for index in range(row.first_link, row.end_link):
        keep_rolled()
        link = packed.links[index]
        earliest = max(earliest, times[link.source] + link.lag - link.to_finish * mode.duration)
    return earliest


@inlined
def first_fit(packed: Packed, profile: Profile, mode: Record, earliest: int) -> int:
    """The first start from `earliest` with room for the mode; above the horizon if there is none."""
    if packed.on_grid:
        return grid.first_fit(packed, profile, mode, earliest)
    return skyline.first_fit(packed.uses, profile.skylines, profile.segments, mode, earliest, packed.horizon)


@inlined
def book(packed: Packed, profile: Profile, mode: Record, start: int, sign: int) -> None:
    """Add the mode's load (sign 1) or take it away (sign -1). Nothing is booked past the horizon."""
    if start <= packed.horizon:
        if packed.on_grid:
            grid.add(packed, profile, mode, start, sign)
        else:
            skyline.add(packed.uses, profile.skylines, profile.segments, mode, start, sign)


@inlined
def place(packed: Packed, profile: Profile, candidate: Candidate, activity: int, earliest: int) -> int:
    """Schedule one activity whose predecessors are scheduled, and return its lateness.

    One that fits nowhere, as when the only span with enough capacity is gone, goes past the horizon.
    """
    mode = packed.modes[candidate.modes[activity]]
    earliest = earliest_by_links(packed, candidate.times, activity, mode, earliest)
    start = min(first_fit(packed, profile, mode, earliest), packed.horizon + 1)
    book(packed, profile, mode, start, 1)
    candidate.times[2 * activity] = start
    candidate.times[2 * activity + 1] = start + mode.duration
    return lateness(mode, start)


@inlined
def lateness(mode: Record, start: int) -> int:
    late: int = max(0, start - mode.latest_start)
    return late


@step
def clear(packed: Packed, profile: Profile, candidate: Candidate, booked: int) -> None:
    """Empty a profile that holds the first `booked` activities of the order."""
    if not packed.on_grid:
        skyline.reset(profile)
    elif len(profile.initial_grid):
        for index in range(len(profile.grid)):
            profile.grid[index] = profile.initial_grid[index]
    else:
        for position in range(booked):
            activity = candidate.order[position]
            book(packed, profile, packed.modes[candidate.modes[activity]], candidate.times[2 * activity], -1)


@kernel
def decode(packed: Packed, profile: Profile, candidate: Candidate) -> int:
    """Fill in the candidate's times and return its lateness. The profile is empty before and after."""
    late = 0
    for activity in candidate.order:
        late += place(packed, profile, candidate, activity, packed.activities[activity].earliest)
    clear(packed, profile, candidate, len(candidate.order))
    return late


@inlined
def measure(packed: Packed, times: Integers, completions: Integers) -> tuple[int, int]:
    """Fill in the projects' completions, and return the objective's value and the makespan."""
    total, makespan = 0, 0
    for number in range(len(packed.projects)):
        project = packed.projects[number]
        completion = -NEVER
        for index in range(project.first_end, project.end_end):
            keep_rolled()
            completion = max(completion, times[2 * packed.ends[index] + 1])
        completions[number] = completion
        makespan = max(makespan, completion)
        total += project.weight * max(completion - project.due, project.floor)
    return (makespan if packed.by_makespan else total), makespan
