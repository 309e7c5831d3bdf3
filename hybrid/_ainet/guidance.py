"""The terms that guide maturing where the objective is flat.

A mode pays for the work that it puts on the scarce resources, and an activity for finishing late.
Under a sum over projects, work costs more in a project that many others wait for.
"""

from __future__ import annotations

import numpy as np

from hybrid._ainet.chain import Guide
from hybrid._ainet.tuning import Tuning
from hybrid._decoding.arrays import Candidate, Floats, Indices, Integers
from hybrid._decoding.packing import Packing
from hybrid._decoding.reducing import peak

TUNED_DURATION = 5.5  # the mean in the benchmark sets: temperatures scale with the time unit from there
FIRST_PRESSURE_POWER = 4
LEAST_PRESSURE = 0.02  # as a share of an even split, so that a resource can come back into play
IN_TIME_WEIGHT = 0.1  # the part of its weight that a project keeps while it is not late


class Guidance:
    def __init__(self, packing: Packing, tuning: Tuning) -> None:
        network, packed = packing.network, packing.packed
        self._packed, self._tuning = packed, tuning
        self.project_of = packed.activities["project"].astype(np.intp)
        self.first_modes = packed.activities["first_mode"].astype(np.intp)
        self.activity_of = np.repeat(np.arange(network.size), [len(kept) for kept in packing.kept])
        self._first_members = np.array([members.start for members in network.members])
        self._sizes = np.bincount(self.project_of)
        column = {resource: index for index, resource in enumerate(packing.renewable)}
        peaks = {resource: max(1, peak(network.resources[resource])) for resource in column}
        demands = [
            (mode, column[resource], option.duration * amount / peaks[resource])
            for mode, option in enumerate(packing.options)
            for resource, amount in option.demands.items()
            if resource in column
        ]
        # A sparse matrix of modes by resources: the periods for which a mode would fill a resource.
        table = np.array(demands, float).reshape(-1, 3)
        self._modes, self._resources = table[:, 0].astype(np.intp), table[:, 1].astype(np.intp)
        self._work = table[:, 2]
        self._resource_count = len(column)
        durations, weights = packed.modes["duration"], packed.projects["weight"]
        self.time_unit = float(durations[durations > 0].mean()) if durations.any() else 1.0
        self.energy_unit = (
            self.time_unit / TUNED_DURATION * (weights[weights > 0].mean() if weights.any() else 1.0)
        )
        self._cost_modes = np.repeat(np.arange(len(durations)), packed.modes["end_cost"] - packed.modes["first_cost"])
        self._cost_totals = packed.costs["resource"].astype(np.intp)
        self._cost_shares = packed.costs["amount"] / np.maximum(packed.totals, 1)[self._cost_totals]
        self._relax()

    def first_pressures(self):
        return self._pressures

    def cheapest(self, burden):
        least = np.minimum.reduceat(burden, self.first_modes)
        ties = np.flatnonzero(burden == least[self.activity_of])
        return ties[np.searchsorted(ties, self.first_modes)]

    def _relax(self):
        t, count = self._tuning, len(self.activity_of)
        loads = np.bincount(self._resources, self._work, self._resource_count)
        pressures = _shares(_shares(loads) ** FIRST_PRESSURE_POWER)
        durations = self._packed.modes["duration"]
        self.haste = t.gam * durations * self.work(pressures).sum() / max(1, durations.sum())
        self.toll = np.zeros(count)
        totals = len(self._packed.totals)
        scale = self.work(pressures)[self.first_modes].sum() or 1.0
        tolls = np.full(totals, 0.1 * scale / max(1, totals))
        steps = 150 if count > len(self.first_modes) else 0
        for step in range(steps):
            self.toll = np.bincount(self._cost_modes, self._cost_shares * tolls[self._cost_totals], count)
            chosen = np.zeros(count)
            chosen[self.cheapest(self.work(pressures) + self.haste + self.toll)] = 1
            rate = 3 * 0.1 ** (step / steps)
            spent = np.bincount(self._cost_totals, self._cost_shares * chosen[self._cost_modes], totals)
            tolls *= np.exp(np.clip(2 * rate * (spent - 1), -1, 1))
            loads = np.bincount(self._resources, self._work * chosen[self._modes], self._resource_count)
            pressures = _shares(pressures * np.exp(rate * loads / (loads.max(initial=0) or 1.0)))
        self._pressures = pressures * (1 - t.even) + t.even * _shares(_shares(loads) ** FIRST_PRESSURE_POWER)

    def next_pressures(self, pressures: Floats, modes: Indices) -> Floats:
        """A step of dual ascent: pressure flows to the resources that these modes load the most."""
        if len(pressures) < 2:
            return pressures
        chosen = modes[self.activity_of[self._modes]] == self._modes
        loads = np.bincount(self._resources, self._work * chosen, self._resource_count)
        raised = pressures * np.exp(self._tuning.eta * loads / (loads.max() or 1.0))
        return np.maximum(_shares(raised), LEAST_PRESSURE / len(pressures))

    def work(self, pressures: Floats) -> Floats:
        """By mode: its work, over the resources by their pressure."""
        return np.bincount(
            self._modes, self._work * pressures[self._resources], len(self.activity_of)
        ).astype(float)

    def completions(self, candidate: Candidate) -> Integers:
        return np.maximum.reduceat(candidate.times[1::2], self._first_members)

    def guide(self, candidate: Candidate, pressures: Floats) -> Guide:
        """For a candidate whose times are known, if only roughly."""
        tuning, work = self._tuning, self.work(pressures)
        if self._packed.by_makespan:
            pace = (1 - tuning.wp) / len(candidate.order) + tuning.wp * _shares(work[candidate.modes])
            return Guide(tuning.alpha * pace, tuning.beta * (work + tuning.lptoll * self.toll))
        projects, completions = self._packed.projects, self.completions(candidate)
        weights = projects["weight"] * np.where(
            completions - projects["due"] >= projects["floor"], 1, IN_TIME_WEIGHT
        )
        last_first = np.argsort(-completions, kind="stable")
        waiting = np.empty(len(weights))
        waiting[last_first] = np.cumsum(weights[last_first]) + (tuning.r0 - 1) * weights[last_first]
        price = tuning.beta * (work + tuning.lptoll * self.toll) * waiting[self.project_of][self.activity_of]
        return Guide(tuning.alpha * (weights / self._sizes)[self.project_of], price)


def _shares(amounts: Floats) -> Floats:
    return amounts / (amounts.sum() or 1.0)
