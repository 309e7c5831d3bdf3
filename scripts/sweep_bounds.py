"""Bound every file in a table of best known values. Exits 1 if a bound is above a known schedule.

    python scripts/sweep_bounds.py DATA [SET ...] [--time-limit 10] [--workers 2] [--open] [--solve]

DATA holds best-known.csv, with the columns file, objective, lower_bound and best_known. A SET is one of
its folders. Every proof is verified too. A file is open unless its listed bound meets its best value.
"""

import argparse
import csv
import sys
from collections import defaultdict
from pathlib import Path, PurePosixPath
from statistics import fmean
from typing import NamedTuple

import hybrid


class Entry(NamedTuple):
    file: str
    objective: str
    listed: int | None
    best: int | None  # None where there is no schedule

    @property
    def folder(self) -> str:
        return str(PurePosixPath(self.file).parent)

    @property
    def is_open(self) -> bool:
        return self.best is not None and self.listed != self.best


class Finding(NamedTuple):
    entry: Entry
    bound: int | None
    witnessed: int | None
    method: str
    closed: bool
    faults: list[str]


def read_table(data: Path) -> dict[str, list[Entry]]:
    def number(text: str) -> int | None:
        return None if text in ("", "infeasible") else int(text)

    sets = defaultdict(list)
    with (data / "best-known.csv").open(newline="", encoding="utf-8-sig") as table:
        for row in csv.DictReader(table):
            if row["best_known"]:
                entry = Entry(
                    row["file"], row["objective"], number(row["lower_bound"]), number(row["best_known"])
                )
                sets[entry.folder].append(entry)
    return sets


def examine(entry: Entry, options: argparse.Namespace) -> Finding:
    portfolio = hybrid.read(options.data / entry.file)
    method = hybrid.solve if options.solve else hybrid.bound
    result = method(
        portfolio, objective=entry.objective, time_limit=options.time_limit, workers=options.workers
    )
    verification = hybrid.verify(portfolio, result)
    faults = list(verification.problems)
    if entry.best is None and result.schedule is not None:
        faults.append("a schedule was found, but the file is listed as infeasible")
    if entry.best is not None and result.status == "infeasible":
        faults.append(f"proved infeasible, but a schedule of {entry.best} is known")
    if entry.best is not None and result.lower_bound is not None and result.lower_bound > entry.best:
        faults.append(f"the bound {result.lower_bound} is above the known schedule of {entry.best}")
    if entry.listed is not None and result.value is not None and result.value < entry.listed:
        faults.append(f"the value {result.value} is below the listed bound of {entry.listed}")
    closed = result.status in ("optimal", "infeasible")
    return Finding(entry, result.lower_bound, verification.witnessed, result.bounds[0].method, closed, faults)


def summary(folder: str, findings: list[Finding]) -> str:
    still_open = [finding for finding in findings if finding.entry.is_open and finding.entry.best]
    bounds = [(finding.bound or 0) / (finding.entry.best or 1) for finding in still_open]
    witnessed = [(finding.witnessed or 0) / (finding.entry.best or 1) for finding in still_open]
    means = f"{fmean(bounds):.3f} | {fmean(witnessed):.3f}" if still_open else "- | -"
    closed = sum(finding.closed for finding in findings)
    return f"| {folder} | {len(findings)} | {closed} | {len(still_open)} | {means} |"


def report(findings: dict[str, list[Finding]]) -> list[str]:
    """Print the tables, and give back the faults."""
    print("| set | files | closed | open in the table | bound / best known | by witness alone |")
    print("| --- " * 6 + "|")
    for folder, found in findings.items():
        print(summary(folder, found))
    everything = [finding for found in findings.values() for finding in found]
    print("\n| above the listed bound | listed | ours | by witness alone | best known | method |")
    print("| --- " * 6 + "|")
    for entry, bound, witnessed, method, _, _ in everything:
        if entry.listed is not None and bound is not None and bound > entry.listed:
            print(f"| {entry.file} | {entry.listed} | {bound} | {witnessed} | {entry.best} | {method} |")
    return [f"{finding.entry.file}: {fault}" for finding in everything for fault in finding.faults]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="*", help="all of them, by default")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--open", action="store_true", help="only the open files")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth file of a set")
    parser.add_argument("--solve", action="store_true", help="take the bounds of a default solve")
    options = parser.parse_intermixed_args()
    if not (options.data / "best-known.csv").is_file():
        parser.error(f"there is no best-known.csv in {options.data}")
    sets = read_table(options.data)
    if unknown := [name for name in options.sets if name not in sets]:
        parser.error(f"there is no set {unknown[0]}; the table has {', '.join(sets)}")
    findings = defaultdict(list)
    for name in options.sets or sets:
        for entry in [e for e in sets[name] if e.is_open or not options.open][:: max(1, options.every)]:
            findings[name].append(finding := examine(entry, options))
            print(f"{entry.file}: {finding.bound} by {finding.method}, of {entry.best}", file=sys.stderr)
    faults = report(findings)
    print("", *(faults or ["No bound is above a known schedule, and every witness holds."]), sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
