"""Results as text for people."""

import collections
import re
from collections.abc import Iterable, Mapping, Sequence

from cases import group_of
from results import Result, Results, Verdict

TOTAL = "total"
EXAMPLES = 3


def by_group(results: Results, depth: int) -> dict[str, list[Result]]:
    """In order of name, with all results again at the end as the total."""
    groups = collections.defaultdict(list)
    for result in results.values():
        groups[group_of(result.name, depth)].append(result)
    return dict(sorted(groups.items())) | {TOTAL: list(results.values())}


def tally(results: Iterable[Result]) -> collections.Counter[Verdict]:
    return collections.Counter(result.verdict for result in results)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]


def summary(results: Results, depth: int) -> list[str]:
    rows = [["group", *(verdict.value for verdict in Verdict), "CPU s"]]
    for group, members in by_group(results, depth).items():
        counts = tally(members)
        seconds = sum(result.cpu_seconds for result in members)
        rows.append([group, *(str(counts[verdict]) for verdict in Verdict), f"{seconds:.1f}"])
    return aligned(rows)


def cause_of(result: Result) -> tuple[Verdict, str]:
    """Messages that differ only in their numbers are taken to have one cause. A source line's number is kept."""
    return result.verdict, re.sub(r"(?<![\w.])(?<!pp:)-?(0x[0-9a-fA-F]+|\d+(\.\d+)?(e[-+]?\d+)?)", "#", result.message)


def spread(items: Sequence[Result], count: int) -> Sequence[Result]:
    return items if len(items) <= count else [items[index * (len(items) - 1) // (count - 1)] for index in range(count)]


def causes(results: Iterable[Result], most: int) -> list[str]:
    """The commonest messages, each with a few of its cases."""
    clusters = collections.defaultdict(list)
    for result in sorted(results, key=lambda result: result.name):
        clusters[cause_of(result)].append(result)
    lines = []
    for members in sorted(clusters.values(), key=len, reverse=True)[:most]:
        lines.append(f"{len(members)} x {members[0].verdict.value}: {members[0].message[:300]}")
        lines += [f"    {result.name}" for result in spread(members, EXAMPLES)]
    if len(clusters) > most:
        lines.append(f"and {len(clusters) - most} more messages (--causes N shows more)")
    return lines


def differences(first: Results, second: Results) -> list[str]:
    def verdict(results: Results, name: str) -> str:
        return results[name].verdict.value if name in results else "absent"

    changes = ((verdict(first, name), verdict(second, name), name) for name in first.keys() | second.keys())
    return [f"{old} -> {new}: {name}" for old, new, name in sorted(changes) if old != new]


def markdown_table(runs: Mapping[str, Results], depth: int) -> list[str]:
    def cell(members: Iterable[Result]) -> str:
        counts = tally(members)
        bad = sum(count for verdict, count in counts.items() if verdict.is_bad)
        return f"{counts[Verdict.PASS]:,} / {bad:,} / {counts[Verdict.UNSUPPORTED]:,}"

    columns = [by_group(results, depth) for results in runs.values()]
    groups = sorted({group for column in columns for group in column} - {TOTAL}) + [TOTAL]
    rows = [["pass / fail / unsupported", *runs], ["---", *("---:" for _ in runs)]]
    rows += [[group, *(cell(column.get(group, [])) for column in columns)] for group in groups]
    return [f"| {' | '.join(row)} |" for row in rows]
