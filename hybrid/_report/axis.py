"""The time axis. It runs in working time, so days off take no room and bars line up with loads."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice
from typing import NamedTuple

from hybrid._problem.calendar import USUAL_DAY_MINUTES, Calendar, working_time
from hybrid._problem.portfolio import Portfolio

MOST_TICKS = 4000

Ticks = list[tuple[int, str, int]]  # the period, the date without its year, and the year


class Axis(NamedTuple):
    """A position is periods times `scale`. With a calendar, `levels` has dates, from fine to coarse."""

    title: str
    scale: float
    levels: list[Ticks]

    def ticks(self, most: int) -> dict[int, str]:
        """Dates for the whole axis, at the finest level that has room. A year is written where it changes."""
        level = next((level for level in self.levels if len(level) <= 2 * most), self.levels[-1])
        ticks = level[:: -(-len(level) // most)]
        return {
            period: text if number and year == ticks[number - 1][2] else f"{text} {year}"
            for number, (period, text, year) in enumerate(ticks)
        }


def time_axis(portfolio: Portfolio, end: int) -> Axis:
    if portfolio.calendar is not None:
        return Axis("", 1, _levels(portfolio.calendar, end))
    if portfolio.period_minutes is not None:
        return Axis("working day", portfolio.period_minutes / USUAL_DAY_MINUTES, [])
    return Axis("period", 1, [])


def value_unit(portfolio: Portfolio) -> tuple[str, float]:
    """The unit in which an objective's value is shown, and how much of it a period is."""
    if portfolio.period_minutes is None:
        return "periods", 1
    day = working_time(portfolio.calendar).day_minutes if portfolio.calendar else USUAL_DAY_MINUTES
    return "days", portfolio.period_minutes / day


def _levels(calendar: Calendar, end: int) -> list[Ticks]:
    first, last = calendar.start_of(0).date(), calendar.start_of(end).date()
    levels = []
    if end < MOST_TICKS and calendar.period_minutes < working_time(calendar).day_minutes:
        moments = enumerate(map(calendar.start_of, range(end + 1)))
        levels.append([(period, f"{at:%H:%M} {at.day} {at:%b}", at.year) for period, at in moments])
    for days, style in _units(first, last):
        if len(marked := list(islice(days, MOST_TICKS + 1))) <= MOST_TICKS:
            periods = (max(0, calendar.period_at(day)) for day in marked)
            starts = {period: calendar.start_of(period) for period in periods if period <= end}
            levels.append([(period, style.format(at), at.year) for period, at in starts.items()])
    return [level for level in levels if level] or [[(0, "", first.year)]]


def _units(first: date, last: date) -> Iterator[tuple[Iterator[date], str]]:
    """The first days of each day, week, month and year, and how to write them."""
    span = (last - first).days + 1
    years = range(first.year, last.year + 1)
    months = (date(year, month, 1) for year in years for month in range(1, 13))
    yield (first + timedelta(days) for days in range(span)), "{0:%a} {0.day} {0:%b}"
    yield (first + timedelta(days) for days in range(-first.weekday() % 7, span, 7)), "{0.day} {0:%b}"
    yield (day for day in months if first <= day <= last), "{0:%b}"
    yield (day for year in years if first <= (day := date(year, 1, 1))), ""
