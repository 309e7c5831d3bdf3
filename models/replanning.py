"""Three houses are under way when a fourth is ordered: keep what has started, and plan the rest again."""

import hybrid
from hybrid import Activity, Link, Portfolio, Project, Resource

TODAY = 7


def house(name, *, due, weight=1):
    activities = [
        Activity("foundation", duration=3, uses={"digger": 1, "builders": 2}),
        Activity("walls", duration=5, uses={"builders": 3}, after=Link("foundation", lag=2)),
        Activity("roof", duration=3, uses={"builders": 2}, after="walls"),
    ]
    return Project(name, activities, due=due, weight=weight)


def site(houses):
    resources = [Resource("digger", 1), Resource("builders", 5)]
    return Portfolio(projects=houses, resources=resources, objective="total-tardiness")


ordered = [house("Ash", due=14), house("Birch", due=19), house("Cedar", due=24)]
before, after = site(ordered), site([*ordered, house("Damson", due=22, weight=3)])

if __name__ == "__main__":
    first = hybrid.solve(before)
    second = hybrid.solve(after, start_from=first.schedule, now=TODAY)
    print(f"weighted days late: {first.value} as planned, {second.value} with the new order")
    for name, completion in second.completions.items():
        print(f"{name:7} day {completion} (was {first.completions.get(name, 'not ordered')})")
