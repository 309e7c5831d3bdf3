"""What a resource has to give, and which modes can ever fit."""

from __future__ import annotations

from collections.abc import Iterator

from hybrid._problem.network import Network, Option
from hybrid._problem.parts import Resource


def peak_capacity(resource: Resource) -> int:
    return max([resource.capacity, *(change.capacity for change in resource.changes)])


def capacity_spans(resource: Resource, until: int) -> Iterator[tuple[int, int, int]]:
    """(start, end, capacity) for spans that cover `[0, until)` in order."""
    time = 0
    for change in resource.changes:
        if change.start >= until:
            break
        if time < change.start:
            yield time, change.start, resource.capacity
        time = min(change.end, until)
        yield change.start, time, change.capacity
    if time < until:
        yield time, until, resource.capacity


def fitting_modes(network: Network) -> list[list[int]]:
    """The modes that ask no more of any resource than it ever has."""
    peak = [peak_capacity(resource) for resource in network.resources]

    def fits(option: Option) -> bool:
        return all(
            amount <= peak[resource] or (option.duration == 0 and network.resources[resource].renewable)
            for resource, amount in option.demands.items()
        )

    return [[mode for mode, option in enumerate(options) if fits(option)] for options in network.options]
