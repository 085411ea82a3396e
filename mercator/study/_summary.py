"""A study's summary in Markdown."""

import math
import re
import statistics
from collections.abc import Iterable, Iterator

from mercator.study._plan import Plan
from mercator.study._rows import Row, grouped, has_value, values

MOST_FAILURES = 20  # that the summary lists
ACTS_AS_MARKUP = re.compile(
    r"""
    [\\`*\[\]<>|&\#~$]
    | (?<![^\W_])_ | _(?![^\W_])  # an underscore, unless it has a letter or a digit on both sides
    | :(?=//)                     # the colon that would make an address a link
    """,
    re.VERBOSE,
)


def summary_lines(plan: Plan, rows: list[Row], pictures: list[str]) -> Iterator[str]:
    """How each contender compares with the first, the means for each network, the figures and the failures."""
    scores = [score for score in plan.scores if values(rows, score)]
    failed = [row for row in rows if row["status"] != "ok"]
    yield f"# {literal(plan.title)}\n\n{len(rows):,} runs, of which {len(failed):,} failed.\n"
    if len(plan.contenders) > 1 and scores:
        yield from _differences_section([contender.name for contender in plan.contenders], rows, scores)
    yield "\n## By network\n\nMean ± standard deviation, over replicas and seeds.\n\n"
    yield from table(["network", "contender", "runs", *scores], _means(rows, scores))
    for name in pictures:
        yield f"\n![{literal(name)}]({name})\n"
    if failed:
        yield from _failures_section(failed)


def _differences_section(contenders: list[str], rows: list[Row], scores: list[str]) -> Iterator[str]:
    first, *others = contenders
    yield f"\n## Difference from {literal(first)}\n\n"
    yield "Mean ± standard error, over the runs with the same network and seed. A lower nll is better.\n\n"
    by_contender = grouped(rows, "contender")
    baseline = by_contender.get(first, [])
    lines = []
    for contender in others:
        runs = by_contender.get(contender, [])
        lines.append([contender, *(_difference(runs, baseline, score) for score in scores)])
    yield from table(["contender", *scores], lines)


def _failures_section(failed: list[Row]) -> Iterator[str]:
    yield "\n## Failed runs\n\n"
    if len(failed) > MOST_FAILURES:
        yield "The first are below; results.csv has all. "
    yield "`--retry` repeats them.\n\n"
    titles = ["network", "contender", "seed", "status", "error"]
    yield from table(titles, ([str(row[title]) for title in titles] for row in failed[:MOST_FAILURES]))


def table(titles: list[str], rows: Iterable[list[str]]) -> Iterator[str]:
    """A Markdown table, whose cells show as typed."""
    yield f"| {' | '.join(map(literal, titles))} |\n{'|---' * len(titles)}|\n"
    yield from (f"| {' | '.join(map(literal, row))} |\n" for row in rows)


def literal(text: str) -> str:
    """`text` on one line, with a backslash before whatever Markdown or HTML would act on."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    return ACTS_AS_MARKUP.sub(r"\\\g<0>", line)


def _means(rows: list[Row], scores: list[str]) -> Iterator[list[str]]:
    """A line of the table for each network and contender."""
    for network, of_network in grouped(rows, "network").items():
        for contender, runs in grouped(of_network, "contender").items():
            n_good = [row["status"] for row in runs].count("ok")
            count = str(n_good) if n_good == len(runs) else f"{n_good} of {len(runs)}"
            yield [network, contender, count, *(_mean_and_deviation(values(runs, score)) for score in scores)]


def _mean_and_deviation(numbers: list[float]) -> str:
    if not numbers:
        return "–"
    deviation = statistics.stdev(numbers) if len(numbers) > 1 else None
    return _shown(statistics.fmean(numbers), deviation, digits=4)


def _difference(runs: list[Row], baseline: list[Row], score: str) -> str:
    """The mean difference in one score, with its standard error, over the trials in which both have a value."""
    of_runs = _by_trial(runs, score)
    of_baseline = _by_trial(baseline, score)
    differences = [value - of_baseline[trial] for trial, value in of_runs.items() if trial in of_baseline]
    if not differences:
        return "–"
    error = statistics.stdev(differences) / math.sqrt(len(differences)) if len(differences) > 1 else None
    return _shown(statistics.fmean(differences), error, digits=3, sign="+")


def _by_trial(runs: list[Row], score: str) -> dict[tuple[str, int, int], float]:
    """One contender's score for each network, replica and seed."""
    return {(row["network"], row["replica"], row["seed"]): row[score] for row in runs if has_value(row, score)}


def _shown(mean: float, spread: float | None, digits: int, sign: str = "") -> str:
    """The mean to this many significant digits, and the spread to two. Thousands get no exponent."""
    text = f"{mean:{sign},.0f}" if abs(mean) >= 1000 else f"{mean:{sign}.{digits}g}"
    if spread is None:
        return text
    rounded_spread = float(f"{spread:.2g}")
    return f"{text} ± {rounded_spread:g}"
