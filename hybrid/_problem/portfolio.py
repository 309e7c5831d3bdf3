"""The portfolio: checked when it is made, never changed after."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from hybrid._problem.network import Network
from hybrid._problem.objectives import Objective, as_objective
from hybrid._problem.parts import Project, Resource
from hybrid._problem.vetting import vet


@dataclass(frozen=True, kw_only=True, repr=False)
class Portfolio:
    """Projects and the resources that they share. Raises `InputError` with everything that is wrong.

    `objective` is the one that is used when a call names none.
    """

    projects: Sequence[Project]
    resources: Sequence[Resource] = ()
    name: str = ""
    objective: Objective = "makespan"

    def __post_init__(self) -> None:
        as_objective(self.objective)
        resources, projects = vet(self.resources, self.projects)
        object.__setattr__(self, "resources", resources)
        object.__setattr__(self, "projects", projects)
        object.__setattr__(self, "_network", Network(resources, projects))

    def __repr__(self) -> str:
        activities = sum(len(project.activities) for project in self.projects)
        counts = f"{len(self.projects)} projects, {activities} activities, {len(self.resources)} resources"
        return f"<Portfolio {self.name!r}: {counts}>"


def network_of(portfolio: Portfolio) -> Network:
    """The portfolio by numbers, as the solvers take it."""
    network: Network = vars(portfolio)["_network"]
    return network
