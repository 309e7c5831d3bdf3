"""A plant shutdown, in hours: what would one more crane save, and why can it not be done in 20?

Shows lags, a capacity that changes, a fixed start, a what-if study and an explained conflict.
"""

import hybrid
from hybrid import Activity, CapacityChange, Link, Portfolio, Project, Resource


def overhaul(vessel, repair_hours, deadline):
    cooled = Link("isolate", project="plant", lag=3)
    activities = [
        Activity("lift lid", duration=3, uses={"crane": 1, "fitters": 2}, after=cooled),
        Activity("repair", duration=repair_hours, uses={"fitters": 2}, after="lift lid"),
        Activity("inspect", duration=2, uses={"inspector": 1}, after=Link("repair", type="FF", lag=1)),
        Activity(
            "refit lid", duration=3, uses={"crane": 1, "fitters": 2}, after="inspect", deadline=deadline
        ),
    ]
    return Project(vessel, activities)


def shutdown(*, cranes, deadline=None):
    plant = Project("plant", [Activity("isolate", duration=2, uses={"fitters": 2}, fixed_start=0)])
    repairs = {"boiler": 6, "condenser": 4, "separator": 5}
    resources = [
        Resource("crane", cranes),
        Resource("fitters", 6),
        Resource("inspector", 1, changes=[CapacityChange(0, 12, 0)]),  # arrives after twelve hours
    ]
    vessels = [overhaul(vessel, hours, deadline) for vessel, hours in repairs.items()]
    return Portfolio(projects=[plant, *vessels], resources=resources)


if __name__ == "__main__":
    for cranes in (1, 2, 3):
        result = hybrid.solve(shutdown(cranes=cranes))
        print(f"cranes {cranes}: {result.value} hours ({result.status})")

    result = hybrid.solve(shutdown(cranes=1, deadline=20))
    print(f"one crane, 20 hours: {result.status}", *result.conflict, sep="\n  ")
