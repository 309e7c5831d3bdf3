"""Forward-backward justification (Valls, Ballestin and Quintanilla 2005)."""

from __future__ import annotations

from hybrid._decoding.arrays import Candidate, Packed, Workspace
from hybrid._decoding.compiling import inlined, kernel
from hybrid._decoding.ordering import sort_by_start
from hybrid._decoding.serial import clear, decode, measure, place

JUSTIFYING_PASSES = 2  # each counts as one schedule


@kernel
def justify(packed: Packed, mirror: Packed, workspace: Workspace, candidate: Candidate) -> int:
    """Push a decoded candidate's activities late, then early again. Returns its new lateness.

    The late pass only proposes an order; the times always come from the serial decoder. With plain links
    a feasible candidate stays feasible and no worse. With other links it can get worse.
    """
    _, makespan = measure(packed, candidate.times, workspace.completions)
    mirrored = Candidate(workspace.mirrored.order, candidate.modes, workspace.mirrored.times)
    _reflect(mirror, workspace, candidate, mirrored)
    for activity in mirrored.order:
        project = packed.activities[activity].project
        finish = makespan if packed.by_makespan else workspace.completions[project]
        mode = packed.modes[candidate.modes[activity]]
        finish = min(finish, mode.latest_start + mode.duration)
        place(mirror, workspace.mirror_profile, mirrored, activity, max(0, packed.horizon - finish))
    clear(mirror, workspace.mirror_profile, mirrored, len(mirrored.order))
    _reflect(packed, workspace, mirrored, candidate)
    return decode(packed, workspace.profile, candidate)


@inlined
def _reflect(target: Packed, workspace: Workspace, source: Candidate, image: Candidate) -> None:
    """Order `image` by the starts of the source's mirror image in time."""
    size = len(source.order)
    for index in range(size):
        image.order[index] = source.order[size - 1 - index]
        image.times[2 * index] = -source.times[2 * index + 1]
    sort_by_start(target, workspace, image)
