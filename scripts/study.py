"""Repeat the experiment of Ju and Chen (2012), section 6, and rewrite docs/study.md's tables and plots.

python scripts/study.py RUNS.csv [--instances 20] [--redo METHOD]...

Runs that RUNS.csv already holds are not done again.
"""

import argparse
import csv
import random
import re
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from matplotlib.figure import Figure
from scipy.stats import wilcoxon

import hybrid

ROOT = Path(__file__).parents[1]
SUBSETS = [(projects, size) for projects in (2, 4, 10) for size in (30, 60, 90, 120)]
SMALL = [(projects, size) for projects, size in SUBSETS if projects * size <= 120]
LARGE = [(projects, size) for projects, size in SUBSETS if projects * size >= 480]
PAPER_INSTANCES = 20
BUDGETS = (1000, 5000)
RULES = {
    "MaxDur": "rule:max-duration",
    "MaxRR": "rule:max-resources",
    "EST": "rule:earliest-start",
    "MaxSuc": "rule:max-successors",
}
RIVALS = ("ga", "sa", "aco", "ais")
NETWORKS = ("paper", "ainet")
SEARCHES = (*RIVALS, *NETWORKS)
BOUND_SECONDS = 0.5
EXAMPLE_SEEDS = 10
SIGNIFICANCE = 0.01


def instance(projects, size, number):
    """As in the paper, the complexity and the resource factor are drawn at random."""
    seed = (projects * 1000 + size) * 1000 + number
    draw = random.Random(seed)
    return hybrid.generate(
        projects=projects,
        activities=size,
        modes=3,
        resources=4,
        complexity=draw.choice((1.5, 1.8, 2.1)),
        resource_factor=draw.choice((0.25, 0.5, 0.75, 1.0)),
        resource_strength=0.1,
        seed=seed,
    )


def bound_only(portfolio, *, objective, time_limit, workers, **_):
    return hybrid.bound(portfolio, objective=objective, time_limit=time_limit, workers=workers)


def forget(path, methods):
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    with path.open("w", newline="", encoding="utf-8") as file:
        kept = (row for row in rows if row[header.index("method")] not in methods)
        csv.writer(file, lineterminator="\n").writerows([header, *kept])


def run_all(path, count, processes):
    portfolios = {f"{p}x{size}-{n}": instance(p, size, n) for n in range(count) for p, size in SUBSETS}
    stages = [
        {"methods": RULES, "max_schedules": 1},
        *({"methods": SEARCHES, "max_schedules": budget} for budget in BUDGETS),
        {"methods": {"bound": bound_only}, "time_limit": BOUND_SECONDS},
    ]
    runs = []
    for stage in stages:
        print(f"{len(portfolios)} instances: {', '.join(stage['methods'])}", file=sys.stderr)
        runs += hybrid.bench(portfolios, output=path, processes=processes, **stage).runs
    for run in runs:
        if run.error or (run.value is None and run.method != "bound"):
            sys.exit(f"{run.method} failed on {run.instance}: {run.error or 'no schedule'}")
    return Study(runs)


class Study:
    def __init__(self, runs):
        self.runs = defaultdict(list)  # by subset, method and budget
        self.bounds = defaultdict(int)  # by instance: the best that any run proved
        for run in runs:
            subset = tuple(map(int, re.findall(r"\d+", run.instance)[:2]))
            self.bounds[run.instance] = max(self.bounds[run.instance], run.lower_bound or 0)
            for budget in BUDGETS if run.method in RULES else [run.max_schedules]:
                self.runs[subset, run.method, budget].append(run)

    def of(self, method, budget=BUDGETS[-1], subsets=SUBSETS):
        return [run for subset in subsets for run in self.runs[subset, method, budget]]

    def gap(self, run):
        return 100 * (run.value - self.bounds[run.instance]) / run.value


def differences(ours, theirs):
    """By instance, in per cent of the other's makespan: below 0 is better."""
    return [100 * (one.value - other.value) / other.value for one, other in zip(ours, theirs, strict=True)]


def p_value(paired):
    return wilcoxon(paired).pvalue if any(paired) else 1.0


def is_better(paired):
    return fmean(paired) < 0 and p_value(paired) < SIGNIFICANCE


def markdown(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def means_table(study, measure):
    rows = []
    for name, subsets in [*((f"{p} x {size}", [(p, size)]) for p, size in SUBSETS), ("**all**", SUBSETS)]:
        cells = [f"{fmean(map(measure, study.of(rule, subsets=subsets))):.1f}" for rule in RULES]
        for method in SEARCHES:
            means = [fmean(map(measure, study.of(method, budget, subsets))) for budget in BUDGETS]
            cells.append(" / ".join(f"{mean:.1f}" for mean in means))
        rows.append([name, *cells])
    return markdown(["subset", *RULES, *SEARCHES], rows)


def pairs_table(study):
    def cell(ours, theirs, budget):
        paired = differences(study.of(ours, budget), study.of(theirs, budget))
        counts = sum(d < 0 for d in paired), paired.count(0), sum(d > 0 for d in paired)
        return f"{'-'.join(map(str, counts))}, {fmean(paired):+.1f} %, p = {p_value(paired):.1g}"

    columns = [(ours, budget) for ours in NETWORKS for budget in BUDGETS]
    rows = [
        [theirs, *("" if ours == theirs else cell(ours, theirs, budget) for ours, budget in columns)]
        for theirs in (*RULES, *RIVALS, "paper")
    ]
    return markdown(["against", *(f"`{ours}`, {budget:,}" for ours, budget in columns)], rows)


def claims_table(study):
    def verdict(holds, figures):
        return f"**{'holds' if holds else 'fails'}**: {figures}"

    def against(ours, theirs, subsets):
        return differences(study.of(ours, subsets=subsets), study.of(theirs, subsets=subsets))

    def beats(ours, others, subsets):
        paired = {theirs: against(ours, theirs, subsets) for theirs in others}
        figures = ", ".join(f"{theirs} {fmean(each):+.1f} %" for theirs, each in paired.items())
        return verdict(all(map(is_better, paired.values())), figures)

    def beats_everywhere(ours, others):
        won = {theirs: sum(fmean(against(ours, theirs, [s])) < 0 for s in SUBSETS) for theirs in others}
        figures = ", ".join(f"{theirs} in {count} of {len(SUBSETS)}" for theirs, count in won.items())
        return verdict(min(won.values()) == len(SUBSETS), f"beats {figures}")

    def a_little_worse(ours):
        mean = fmean(against(ours, "aco", SMALL))
        return verdict(0 < mean < 5, f"{mean:+.1f} %")

    def gains_most(ours):
        gain = {m: -fmean(differences(study.of(m), study.of(m, BUDGETS[0]))) for m in (ours, *RIVALS)}
        others = [gain[rival] for rival in RIVALS]
        figures = f"gains {gain[ours]:.1f} %, the rivals {min(others):.1f} to {max(others):.1f} %"
        return verdict(gain[ours] > 2 * max(others), figures)

    claims = {
        "It beats the four priority rules (6.1)": lambda ours: beats(ours, RULES, SUBSETS),
        "It beats AIS and SA in every subset (6.2)": lambda ours: beats_everywhere(ours, ("ais", "sa")),
        "It beats all four rivals on large problems (6.2)": lambda ours: beats(ours, RIVALS, LARGE),
        "It is a little worse than ACO on small problems (6.2)": a_little_worse,
        "More schedules help it, and hardly help the rivals (6.2)": gains_most,
    }
    rows = [[claim, *map(judge, NETWORKS)] for claim, judge in claims.items()]
    return markdown(["the paper's claim for aiNet", *(f"`{ours}`" for ours in NETWORKS)], rows)


def example_table(portfolio):
    def value(method, seed):
        return hybrid.solve(portfolio, method=method, max_schedules=BUDGETS[-1], workers=1, seed=seed).value

    cells = [str(value(rule, 0)) for rule in RULES.values()]
    cells += [f"{fmean(value(method, seed) for seed in range(EXAMPLE_SEEDS)):.1f}" for method in SEARCHES]
    proved = hybrid.bound(portfolio, time_limit=5, workers=1).lower_bound
    return markdown([*RULES, *SEARCHES, "lower bound"], [[*cells, str(proved)]])


def plot_example(portfolio, path):
    """The paper's figures 6 and 7. `paper` runs until it stops by itself, and `ainet` for as long."""
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    fitness, size = figure.subplots(1, 2)
    budget = 1_000_000
    for method, colour in zip(NETWORKS, ("tab:orange", "tab:blue"), strict=True):
        result = hybrid.solve(portfolio, method=method, max_schedules=budget, workers=1)
        budget = result.schedules
        for axes, field, style, label in (
            (fitness, "value", "-", f"{method}, best"),
            (fitness, "mean_value", ":", f"{method}, mean of the network"),
            (size, "network_size", "-", method),
        ):
            points = [(p.schedules, getattr(p, field)) for p in result.history if getattr(p, field)]
            if points:
                points.append((result.schedules, points[-1][1]))
                axes.step(*zip(*points, strict=True), style, where="post", color=colour, label=label)
    for axes, label in ((fitness, "makespan"), (size, "cells in the network")):
        axes.set(xlabel="schedules", ylabel=label)
        axes.legend(fontsize="small")
    size.set_ylim(bottom=0)
    figure.savefig(path, dpi=90)


def size_note(count):
    fewer = f" The paper has {PAPER_INSTANCES}; fewer were run to save time." * (count < PAPER_INSTANCES)
    return f"These tables are from `--instances {count}` a subset, {count * len(SUBSETS)} in all.{fewer}"


def rewrite(page, sections):
    """Replace the text between each pair of markers."""
    text = page.read_text(encoding="utf-8")
    for name, content in sections.items():
        before, rest = text.split(f"<!-- {name} -->\n")
        text = f"{before}<!-- {name} -->\n{content}\n{rest[rest.index('<!-- end -->') :]}"
    page.write_text(text, encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("runs", type=Path, help="the CSV file that keeps the runs")
    parser.add_argument("--instances", type=int, default=PAPER_INSTANCES, help="in each subset (default: 20)")
    parser.add_argument("--redo", action="append", choices=[*RULES, *SEARCHES, "bound"], help="run it again")
    parser.add_argument("--processes", type=int, help="runs at once (default: one a core)")
    parser.add_argument("--docs", type=Path, default=ROOT / "docs", help="the folder of study.md")
    options = parser.parse_args()
    if options.redo and options.runs.exists():
        forget(options.runs, options.redo)
    study = run_all(options.runs, options.instances, options.processes)
    example = hybrid.read(ROOT / "instances" / "paper-example.json")
    plot_example(example, options.docs / "images" / "study-network.png")
    sections = {
        "size": size_note(options.instances),
        "claims": claims_table(study),
        "makespan": means_table(study, lambda run: run.makespan),
        "delay": means_table(study, lambda run: run.mean_project_delay),
        "gap": means_table(study, study.gap),
        "pairs": pairs_table(study),
        "example": example_table(example),
    }
    rewrite(options.docs / "study.md", sections)
    print(sections["claims"])


if __name__ == "__main__":
    main()
