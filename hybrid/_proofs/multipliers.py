"""The witnesses that are multipliers. Any that are 0 or more give a valid bound: see docs/bounds.md."""

from __future__ import annotations

from collections import Counter
from itertools import accumulate
from typing import Any

import numpy as np

from hybrid._problem.network import Option
from hybrid._problem.objectives import objective_value
from hybrid._proofs.counting import floors
from hybrid._proofs.evidence import AMOUNT, Evidence, Unfounded, below
from hybrid._proofs.ground import NEVER, Ground, Moments

MOST_CELLS = 20_000_000


def mode_prices(ground: Ground, evidence: Evidence) -> int:
    """Add up the rules, each times its multiplier, into `least <= per_period * makespan`."""
    if ground.objective != "makespan":
        raise Unfounded("this method is for the makespan only")
    links = [arc for arcs in ground.network.arcs_in for arc in arcs]
    prices = dict(map(tuple, evidence.rows("prices", below(len(ground.peak)), AMOUNT)))  # type: ignore[arg-type, var-annotated]
    least = per_period = 0
    factors: Counter[tuple[int, bool]] = Counter()  # of each activity's start and finish
    for link, flow in evidence.rows("flows", below(len(links)), AMOUNT):
        arc = links[link]
        factors[arc.predecessor, arc.from_finish] += flow
        factors[arc.successor, arc.to_finish] -= flow
        least += flow * arc.lag
    for activity, pull in evidence.rows("ends", below(ground.network.size), AMOUNT):
        factors[activity, True] += pull
        least += pull * ground.tails[activity]
        per_period += pull
    for resource, price in prices.items():
        if not ground.renewable[resource]:
            least -= price * ground.peak[resource]
        elif users := [
            a for a, usable in enumerate(ground.usable) if any(_amount(ground, o, resource) for o in usable)
        ]:
            idle = min(ground.heads[a].start for a in users) + min(ground.tails[a] for a in users)
            least += price * ground.peak[resource] * idle
            per_period += price * ground.peak[resource]
    for activity, options in enumerate(ground.usable):
        of_start, of_finish = factors[activity, False], factors[activity, True]
        if (both := of_start + of_finish) >= 0:  # start >= head
            least += both * ground.heads[activity].start
            of_duration = of_finish
        else:  # finish <= makespan - tail
            least -= both * ground.tails[activity]
            per_period -= both
            of_duration = -of_start
        least += min(
            of_duration * option.duration
            + sum(prices.get(r, 0) * _amount(ground, option, r) for r in option.demands)
            for option in options
        )
    if per_period == 0:
        raise Unfounded("the multipliers say nothing of the makespan")
    return -(-least // per_period)


def _amount(ground: Ground, option: Option, resource: int) -> int:
    return option.demands.get(resource, 0) * (option.duration if ground.renewable[resource] else 1)


def time_prices(ground: Ground, evidence: Evidence) -> int:
    """A schedule uses no more than there is, so its work costs at most what all the capacity is worth."""
    market = _Market(ground, evidence)
    times = floors(ground, evidence)
    surplus = market.least_cost(times) - market.worth
    if ground.objective == "makespan":
        if surplus <= 0:
            raise Unfounded("at these prices the work is no dearer than the capacity")
        return market.periods + 1
    return objective_value(ground.network, ground.objective, times) - (-surplus // market.scale)


class _Market:
    """Costs are whole numbers. Tables are by time, and their last entry stands for all later times too."""

    def __init__(self, ground: Ground, evidence: Evidence) -> None:
        network, resources = ground.network, below(len(ground.peak))
        self.ground = ground
        self.scale = evidence.whole("scale", (1, NEVER))
        by_period = {row[0]: row[1:] for row in evidence.rows("prices", resources, more=True)}
        self.periods = evidence.whole("periods", (1, MOST_CELLS // (network.size + len(by_period))))
        self.totals = {resource: price for resource, price in evidence.rows("totals", resources, AMOUNT)}
        if not all(ground.renewable[r] for r in by_period) or any(ground.renewable[r] for r in self.totals):
            raise Unfounded("prices by period are for renewable resources, and totals for the others")
        shares = evidence.wholes("shares")
        cuts = [0, *accumulate(len(arcs) + 1 for arcs in network.arcs_out)]
        if len(shares) != cuts[-1]:
            raise Unfounded("there must be a share for each link and for each activity")
        self.shares = [shares[cuts[a] : cuts[a + 1]] for a in range(network.size)]
        by_period = {r: (prices + [0] * self.periods)[: self.periods] for r, prices in by_period.items()}
        self.worth = sum(price * ground.peak[resource] for resource, price in self.totals.items())
        for resource, prices in by_period.items():
            part = network.resources[resource]
            self.worth += part.capacity * sum(prices)
            self.worth += sum(
                (c.capacity - part.capacity) * sum(prices[c.start : c.end]) for c in part.changes
            )
        rates = {**{resource: sum(prices) for resource, prices in by_period.items()}, **self.totals}
        self.ceiling = sum(rates.values()) + self.scale * (
            1 + self.periods * sum(p.weight for p in network.projects)
        )
        for options in ground.usable:
            self.ceiling += max(sum(q * rates.get(r, 0) for r, q in o.demands.items()) for o in options)
        # Machine integers where they cannot overflow, and Python's own otherwise.
        self.kind: Any = np.int64 if self.ceiling * (1 + max(map(sum, self.shares))) < 2**62 else object
        self.sums = {r: np.array([0, *accumulate(prices)], self.kind) for r, prices in by_period.items()}

    def least_cost(self, floors: list[int]) -> int:
        """No more than any schedule costs: its work at these prices, and its objective above the floors."""
        ground, network = self.ground, self.ground.network
        trial = ground.objective == "makespan"
        latest = ground.latest(self.periods if trial else NEVER, dates=True, across=True)
        every_time = np.arange(self.periods + 1)
        heads: dict[int, Moments] = {}
        handed: dict[int, Any] = {}  # by activity: what its predecessors cost, by its start and its finish
        ends: dict[int, Any] = {}  # by project: what its activities cost, by its completion
        for activity in network.topological_order:
            firsts = [(o, ground.first_start(activity, o.duration, heads)) for o in ground.usable[activity]]
            limit = latest[activity]
            fits = [(o, range(first, min(limit.start, limit.finish - o.duration) + 1)) for o, first in firsts]
            fits = [(option, starts) for option, starts in fits if starts]
            if not fits:
                return NEVER * self.scale + self.worth
            heads[activity] = Moments(min(s[0] for _, s in fits), min(s[0] + o.duration for o, s in fits))
            table = self._table(fits, handed.pop(activity, self._zeros()))
            *to_links, to_end = self.shares[activity]
            whole = sum(self.shares[activity]) or 1
            for arc, share in zip(network.arcs_out[activity], to_links, strict=True):
                read = np.clip(every_time - arc.lag, 0, self.periods)
                read[-1] = self.periods
                into = handed.setdefault(arc.successor, self._zeros())
                into[int(arc.to_finish)] += table[int(arc.from_finish)][read] * share // whole
            project = network.project_of[activity]
            ends[project] = ends.get(project, 0) + table[1] * to_end // whole
        total = 0
        for project, costs in ends.items():
            if not trial:
                late = np.maximum(
                    0, every_time - min(self.periods, ground.costs_from(project, floors[project]))
                )
                costs = costs + late.astype(self.kind) * network.projects[project].weight * self.scale
            soonest = max(floors[project], *(heads[activity].finish for activity in network.members[project]))
            total += int(costs[min(soonest, self.periods) :].min())
        return total

    def _zeros(self) -> Any:
        return np.zeros((2, self.periods + 1), self.kind)

    def _table(self, fits: list[tuple[Option, range]], handed: Any) -> Any:
        """The least cost of an activity and what it was handed, if it starts (0) or finishes (1) by each time."""
        table = np.full((2, self.periods + 1), self.ceiling, self.kind)
        for option, allowed in fits:
            starts = np.arange(min(allowed[0], self.periods), min(allowed[-1], self.periods) + 1)
            finishes = np.minimum(starts + option.duration, self.periods)
            costs = handed[0][starts] + handed[1][finishes]
            for resource, amount in option.demands.items():
                costs += amount * self.totals.get(resource, 0)
                if resource in self.sums:
                    costs += amount * (self.sums[resource][finishes] - self.sums[resource][starts])
            np.minimum.at(table[0], starts, costs)
            np.minimum.at(table[1], finishes, costs)
        return np.minimum.accumulate(table, axis=1)
