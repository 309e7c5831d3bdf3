"""Results made by hand, so that what the report should say is known."""

from hybrid import Activity, Assignment, Bound, Calendar, Mode, Portfolio, Progress, Project, Resource, Result

AWKWARD = (
    '</script><script>window.ran = 1</script><img src=x onerror="window.ran = 2"><b>$x^$ &amp; {{ 7*7 }} %{x}'
)


def result_of(portfolio, schedule, bound=None, **more):
    bounds = () if bound is None else (Bound(method="by hand", value=bound, proof="witness"),)
    more.setdefault("objective", "makespan")
    return Result(portfolio=portfolio, schedule=tuple(schedule), bounds=bounds, **more)


def yard(*, dated=False, name=None, bound=8):
    """lift 0-3, then hoist 3-5 for want of the crane, then weld 5-9, whose fast mode is too dear."""
    crane, money, weld, tank = (f"{name} {n}" if name else n for n in ("crane", "money", "weld", "tank"))
    modes = [Mode(2, {money: 9}, name="fast"), Mode(4, {money: 1}, name=name or "slow")]
    pump = [
        Activity("lift", duration=3, uses={crane: 1}),
        Activity("paint", duration=1, after="lift", deadline=7),
    ]
    rest = [Activity("hoist", duration=2, uses={crane: 1}), Activity(weld, modes, after="hoist")]
    portfolio = Portfolio(
        name=name or "yard",
        projects=[Project("pump", pump), Project(tank, rest, due=8)],
        resources=[Resource(crane, 1), Resource(money, 5, renewable=False)],
        calendar=Calendar("2027-03-01") if dated else None,
    )
    schedule = [
        Assignment("pump", "lift", "1", 0),
        Assignment("pump", "paint", "1", 3),
        Assignment(tank, "hoist", "1", 3),
        Assignment(tank, weld, name or "slow", 5),
    ]
    history = (
        Progress(seconds=0.1, value=12, lower_bound=5, network_size=10),
        Progress(seconds=0.5, value=9, lower_bound=bound, network_size=14),
    )
    return result_of(portfolio, schedule, bound, history=history, seconds=1.0)
