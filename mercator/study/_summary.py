"""A study's summary in Markdown."""

import math
import re
import statistics
from collections.abc import Iterable, Iterator

from mercator.study._plan import Plan
from mercator.study._rows import Row, grouped, values

MOST_FAILURES = 20


def summary_lines(plan: Plan, rows: list[Row], pictures: list[str]) -> Iterator[str]:
    """How each contender compares with the first, the means for each network, the figures and the failures."""
    scores = [score for score in plan.scores if values(rows, score)]
    failed, (first, *others) = [row for row in rows if row["status"] != "ok"], plan.contenders
    yield f"# {literal(plan.title)}\n\n{len(rows):,} runs, of which {len(failed):,} failed.\n"
    if others and scores:
        yield f"\n## Difference from {literal(first.name)}\n\n"
        yield "Mean ± standard error, over the runs with the same network and seed. A lower nll is better.\n\n"
        by_name = grouped(rows, "contender")
        lines = (
            [
                other.name,
                *(_difference(by_name.get(other.name, []), by_name.get(first.name, []), score) for score in scores),
            ]
            for other in others
        )
        yield from table(["contender", *scores], lines)
    yield "\n## By network\n\nMean ± standard deviation, over replicas and seeds.\n\n"
    yield from table(["network", "contender", "runs", *scores], _means(rows, scores))
    yield from (f"\n![{literal(name)}]({name})\n" for name in pictures)
    if failed:
        yield f"\n## Failed runs\n\n{'The first are below; results.csv has all. ' * (len(failed) > MOST_FAILURES)}"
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
    return re.sub(r"[\\`*\[\]<>|&#~$]|(?<![^\W_])_|_(?![^\W_])|:(?=//)", r"\\\g<0>", line)


def _means(rows: list[Row], scores: list[str]) -> Iterator[list[str]]:
    for network, of_network in grouped(rows, "network").items():
        for contender, runs in grouped(of_network, "contender").items():
            good = sum(row["status"] == "ok" for row in runs)
            count = str(good) if good == len(runs) else f"{good} of {len(runs)}"
            yield [network, contender, count, *(_spread(values(runs, score)) for score in scores)]


def _difference(runs: list[Row], baseline: list[Row], score: str) -> str:
    mine, theirs = (
        {(row["network"], row["replica"], row["seed"]): row[score] for row in side if values([row], score)}
        for side in (runs, baseline)
    )
    differences = [value - theirs[key] for key, value in mine.items() if key in theirs]
    return _spread(differences, "+", 1 / math.sqrt(len(differences) or 1))


def _spread(numbers: list[float], sign: str = "", factor: float = 1) -> str:
    if not numbers:
        return "–"
    mean = statistics.fmean(numbers)
    text = f"{mean:{sign},.0f}" if abs(mean) >= 1000 else f"{mean:{sign}.{3 if sign else 4}g}"
    return text + (f" ± {float(f'{statistics.stdev(numbers) * factor:.2g}'):g}" if len(numbers) > 1 else "")
