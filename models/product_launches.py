"""Two launches share three engineers, and the budget pays for only some of the rush work."""

import hybrid
from hybrid import Activity, Mode, Portfolio, Project, Resource


def launch(name, *, release, weight):
    rush = Mode(2, {"engineers": 3, "budget": 30}, name="rush")
    steady = Mode(5, {"engineers": 1, "budget": 10}, name="steady")
    activities = [
        Activity("design", [rush, steady]),
        Activity("prototype", duration=4, uses={"engineers": 2}, after="design"),
        Activity("manual", duration=3, uses={"engineers": 1}, after="design"),
    ]
    return Project(name, activities, release=release, weight=weight)


portfolio = Portfolio(
    projects=[launch("kettle", release=0, weight=3), launch("toaster", release=1, weight=1)],
    resources=[Resource("engineers", 3), Resource("budget", 45, renewable=False)],
)

if __name__ == "__main__":
    result = hybrid.solve(portfolio, objective="total-delay")
    print(f"{result.status}: weighted delay {result.value}, lower bound {result.lower_bound}")
    for entry in sorted(result.schedule, key=lambda entry: entry.start):
        print(f"{entry.start:3} to {entry.finish:2}  {entry.project}: {entry.activity} ({entry.mode})")
