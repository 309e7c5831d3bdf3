"""Maturing: a clone anneals its own order and modes, and keeps the best that it meets.

A cursor sweeps along the order. The profile holds what lies before it, so a move at the cursor decodes
only from there, and stops as soon as it proves to change nothing or to be too costly.
"""

from __future__ import annotations

import math

from hybrid._ainet.chain import BEST, KEPT, Chain, Course, Guide, copy_candidate
from hybrid._ainet.moves import change_modes, has_choice, set_mode, shift
from hybrid._decoding.arrays import NEVER, Packed, Workspace
from hybrid._decoding.chance import uniform
from hybrid._decoding.compiling import inlined, kernel, step
from hybrid._decoding.justifying import JUSTIFYING_PASSES, justify
from hybrid._decoding.ordering import sort_by_start
from hybrid._decoding.serial import book, clear, decode, lateness, measure, place
from hybrid._decoding.totals import tally
from hybrid._decoding.vectors import keep_rolled

MOST_OVERRUN = 2  # times the course's work, to finish a sweep
WORK_OF_A_MOVE = 3  # choosing one costs about as much as placing this many activities
WORK_OF_A_PASS = 2  # for each activity, with the sorting and copying around it


@kernel
def mature(
    packed: Packed, mirror: Packed, workspace: Workspace, chain: Chain, guide: Guide, course: Course
) -> None:
    """Start from `chain.trial`, which need not be decoded. The outcome is `chain.best`."""
    spent = chain.tally[0]
    spent.schedules, spent.work = 1, len(chain.trial.order)
    chain.scores[BEST].late = NEVER
    tally(packed, workspace.spent, chain.trial.modes)
    _keep(packed, workspace, chain, guide, course, decode(packed, workspace.profile, chain.trial))
    while spent.schedules < course.schedules:
        if course.justifies and spent.schedules + JUSTIFYING_PASSES <= course.schedules:
            _justify(packed, mirror, workspace, chain, guide, course)
        if spent.work >= course.work:
            break
        _sweep(packed, workspace, chain, guide, course)


@inlined
def _justify(
    packed: Packed, mirror: Packed, workspace: Workspace, chain: Chain, guide: Guide, course: Course
) -> None:
    late = justify(packed, mirror, workspace, chain.trial)
    chain.tally[0].schedules += JUSTIFYING_PASSES
    chain.tally[0].work += JUSTIFYING_PASSES * WORK_OF_A_PASS * len(chain.trial.order)
    value, _ = measure(packed, chain.trial.times, workspace.completions)
    if (late, value) > (chain.scores[KEPT].late, chain.scores[KEPT].value):
        copy_candidate(chain.kept, chain.trial)
        late = chain.scores[KEPT].late
    _keep(packed, workspace, chain, guide, course, late)


@step
def _keep(
    packed: Packed, workspace: Workspace, chain: Chain, guide: Guide, course: Course, late: int
) -> None:
    """Keep a trial that was decoded whole, and score it afresh."""
    trial, score = chain.trial, chain.scores[KEPT]
    score.late = late
    score.value, score.makespan = measure(packed, trial.times, workspace.completions)
    energy = score.value + course.late_cost * late
    for activity in range(len(trial.order)):
        finish = trial.times[2 * activity + 1]
        energy += guide.pace[activity] * finish + guide.price[trial.modes[activity]]
        chain.stakes[activity] = 0.0
    score.energy = energy
    for number in range(len(packed.projects)):
        project = packed.projects[number]
        for index in range(project.first_end, project.end_end):
            finish = trial.times[2 * packed.ends[index] + 1]
            if finish == workspace.completions[number] and finish - project.due >= project.floor:
                chain.stakes[packed.ends[index]] = project.weight
                break
    _note_if_best(chain, score.late, score.value, score.makespan, score.energy)
    if packed.plain_links:  # with others, the order of the starts need not decode to the same schedule
        sort_by_start(packed, workspace, trial)
    copy_candidate(trial, chain.kept)


@inlined
def _note_if_best(chain: Chain, late: int, value: int, makespan: int, energy: float) -> None:
    best = chain.scores[BEST]
    if (late, value, makespan, energy) < (best.late, best.value, best.makespan, best.energy):
        best.late, best.value, best.makespan, best.energy = late, value, makespan, energy
        copy_candidate(chain.trial, chain.best)


@step
def _find_tails(packed: Packed, chain: Chain) -> None:
    """The longest chain of links after each activity, in the modes that the sweep starts with."""
    order, times, tails = chain.trial.order, chain.trial.times, chain.tails
    for activity in range(len(order)):
        tails[activity] = 0
    for position in range(len(order) - 1, -1, -1):
        activity = order[position]
        row = packed.activities[activity]
        for index in range(row.first_link, row.end_link):
            keep_rolled()
            link = packed.links[index]
            own = times[2 * activity + 1] - times[2 * activity + link.to_finish]
            theirs = times[link.source | 1] - times[link.source]
            tails[link.source >> 1] = max(tails[link.source >> 1], link.lag + own - theirs + tails[activity])


@inlined
def _sweep(packed: Packed, workspace: Workspace, chain: Chain, guide: Guide, course: Course) -> None:
    trial, spent = chain.trial, chain.tally[0]
    done = min(1.0, max(spent.work / course.work, spent.schedules / course.schedules))
    temperature = course.hot * (course.cold / course.hot) ** done
    spent.work += len(trial.order)
    if packed.by_makespan:
        _find_tails(packed, chain)
    for position in range(len(trial.order)):
        for _ in range(int(course.moves + uniform(workspace.random))):
            if spent.schedules < course.schedules and spent.work < MOST_OVERRUN * course.work:
                allowance = -temperature * math.log(1.0 - uniform(workspace.random))
                _try_move(packed, workspace, chain, guide, course, position, allowance)
        activity = trial.order[position]
        book(packed, workspace.profile, packed.modes[trial.modes[activity]], trial.times[2 * activity], 1)
    clear(packed, workspace.profile, trial, len(trial.order))


@inlined
def _try_move(
    packed: Packed,
    workspace: Workspace,
    chain: Chain,
    guide: Guide,
    course: Course,
    position: int,
    allowance: float,
) -> None:
    """Make one move, and keep it if the energy rises by no more than the allowance."""
    trial, kept, spent = chain.trial, chain.kept, chain.tally[0]
    spent.work += WORK_OF_A_MOVE
    end, rise = position, 0.0
    if has_choice(packed, trial.order[position]) and uniform(workspace.random) < course.mode_share:
        last, rise = change_modes(
            packed, workspace, chain, guide, course, position, allowance + course.margin
        )
        if last < 0:
            return
        end = last + 1
    new_modes = end > position
    telling = end
    if not new_modes or uniform(workspace.random) < course.shift_share:
        telling, shifted = shift(packed, workspace, chain, course, position)
        end = max(end, shifted)
    placed, accepted = _judge(
        packed, workspace, chain, guide, course, position, end if new_modes else telling, new_modes, rise, allowance
    )
    spent.schedules += 1
    spent.work += placed - position
    for index in range(position, placed):
        activity = trial.order[index]
        book(packed, workspace.profile, packed.modes[trial.modes[activity]], trial.times[2 * activity], -1)
        for moment in (2 * activity, 2 * activity + 1):
            trial.times[moment] = kept.times[moment] = trial.times[moment] if accepted else kept.times[moment]
    for index in range(position, end):
        trial.order[index] = kept.order[index] = activity = (
            trial.order[index] if accepted else kept.order[index]
        )
        if trial.modes[activity] != kept.modes[activity]:
            if accepted:
                kept.modes[activity] = trial.modes[activity]
            else:
                set_mode(packed, workspace, chain, activity, kept.modes[activity])


@inlined
def _judge(
    packed: Packed,
    workspace: Workspace,
    chain: Chain,
    guide: Guide,
    course: Course,
    position: int,
    end: int,
    changed: bool,
    rise: float,
    allowance: float,
) -> tuple[int, bool]:
    """Decode the trial from `position`. Returns the position reached, and whether it is accepted."""
    trial, kept, score = chain.trial, chain.kept, chain.scores[KEPT]
    tolerated = allowance + course.margin
    longest = score.makespan + tolerated - rise if packed.by_makespan and not score.late else math.inf
    late, staked = 0, 0.0
    while position < len(trial.order):
        activity = trial.order[position]
        row = packed.activities[activity]
        later = place(packed, workspace.profile, trial, activity, row.earliest)
        later -= lateness(packed.modes[kept.modes[activity]], kept.times[2 * activity])
        position += 1
        finish = trial.times[2 * activity + 1]
        delay = finish - kept.times[2 * activity + 1]
        changed |= delay != 0
        late += later
        rise += guide.pace[activity] * delay
        staked += chain.stakes[activity] * delay
        if finish + chain.tails[activity] > longest:
            return position, False
        if position >= end:
            if not changed:
                return position, True
            if rise + staked + course.late_cost * late > tolerated:
                return position, False
    value, makespan = measure(packed, trial.times, workspace.completions)
    rise += value - score.value + course.late_cost * late
    _note_if_best(chain, score.late + late, value, makespan, score.energy + rise)
    if rise > allowance:
        return position, False
    score.late, score.value, score.makespan, score.energy = (
        score.late + late,
        value,
        makespan,
        score.energy + rise,
    )
    return position, True
