"""What the decoder can leave out: modes that cannot help and resources that cannot run short.

After Sprecher, Hartmann and Drexl (1997). Only the heuristics use this; no bound rests on it.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from hybrid._problem.capacity import fitting_modes
from hybrid._problem.network import Network, Option

MOST_MODES_COMPARED = 40  # dominance compares every pair of an activity's modes


class Reduced(NamedTuple):
    modes: list[list[int]]  # by activity: the numbers of the modes that are kept; never none
    scarce: list[int]  # the resources that can run short
    hopeless: bool  # some activity has no mode that fits


def reduce_network(network: Network, *, drop_dominated: bool) -> Reduced:
    usable = fitting_modes(network)
    modes = [numbers or [0] for numbers in usable]
    scarce = _scarce(network, modes)
    if drop_dominated:
        modes = [_undominated(network, activity, numbers, scarce) for activity, numbers in enumerate(modes)]
    return Reduced(modes, sorted(scarce), hopeless=not all(usable))


def _scarce(network: Network, modes: list[list[int]]) -> set[int]:
    most: Counter[int] = Counter()
    for options, numbers in zip(network.options, modes, strict=True):
        own: dict[int, int] = {}
        for number in numbers:
            for resource, amount in options[number].demands.items():
                own[resource] = max(amount, own.get(resource, 0))
        most.update(own)
    return {
        number
        for number, resource in enumerate(network.resources)
        if most[number] > min([resource.capacity, *(change.capacity for change in resource.changes)])
    }


def _undominated(network: Network, activity: int, numbers: list[int], scarce: set[int]) -> list[int]:
    if not 1 < len(numbers) <= MOST_MODES_COMPARED:
        return numbers
    options = network.options[activity]
    # Under a link to its finish, a longer mode lets an activity start sooner, so shorter is not better.
    shorter_is_better = not any(arc.to_finish for arc in network.arcs_in[activity])

    def as_good(one: Option, other: Option) -> bool:
        return (
            one.duration == other.duration or (shorter_is_better and one.duration < other.duration)
        ) and all(
            amount <= other.demands.get(resource, 0)
            for resource, amount in one.demands.items()
            if resource in scarce
        )

    kept: list[int] = []
    for number in numbers:
        if not any(as_good(options[rival], options[number]) for rival in kept):
            kept = [rival for rival in kept if not as_good(options[number], options[rival])] + [number]
    return kept
