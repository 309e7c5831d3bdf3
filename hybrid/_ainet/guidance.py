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
        totals, amounts = packed.costs["resource"], packed.costs["amount"]
        counts = np.bincount(totals, minlength=len(packed.totals))
        self._reserves = (
            tuning.reserve * np.bincount(totals, amounts, len(packed.totals)) / np.maximum(counts, 1)
        )

    def first_pressures(self) -> Floats:
        """How much each resource holds the portfolio back, as shares of 1."""
        loads = np.bincount(self._resources, self._work, self._resource_count)
        return _shares(_shares(loads) ** FIRST_PRESSURE_POWER)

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

    def guide(self, candidate: Candidate, pressures: Floats, tolls: Floats) -> Guide:
        """For a candidate whose times are known, if only roughly."""
        tuning, work = self._tuning, self.work(pressures)
        if self._packed.by_makespan:
            pace = (1 - tuning.wp) / len(candidate.order) + tuning.wp * _shares(work[candidate.modes])
            return Guide(tuning.alpha * pace, tuning.beta * work, tolls, self._reserves)
        projects, completions = self._packed.projects, self.completions(candidate)
        weights = projects["weight"] * np.where(
            completions - projects["due"] >= projects["floor"], 1, IN_TIME_WEIGHT
        )
        last_first = np.argsort(-completions, kind="stable")
        waiting = np.empty(len(weights))
        waiting[last_first] = np.cumsum(weights[last_first]) + (tuning.r0 - 1) * weights[last_first]
        price = tuning.beta * work * waiting[self.project_of][self.activity_of]
        return Guide(tuning.alpha * (weights / self._sizes)[self.project_of], price, tolls, self._reserves)


def _shares(amounts: Floats) -> Floats:
    return amounts / (amounts.sum() or 1.0)
