"""The command line."""

import argparse
import os
from pathlib import Path

from cases import STANDARD_EXCLUSIONS


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)


def shard(text: str) -> tuple[int, int]:
    index, _, count = text.partition("/")
    if not (index.isdecimal() and count.isdecimal() and 1 <= int(index) <= int(count)):
        raise argparse.ArgumentTypeError(f"'{text}' is not of the form 2/4, counted from 1")
    return int(index), int(count)


def existing_file(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {text}")
    return Path(text).resolve()


def selection_options() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(add_help=False)
    add = parser.add_argument
    add("patterns", nargs="*", metavar="PATTERN", help="a group, case or glob, with or without 'dEQP-VK.'")
    add("--deqp", type=existing_file, default=os.environ.get("DEQP_VK"), required="DEQP_VK" not in os.environ,
        help="the deqp-vk binary (default: $DEQP_VK)")
    source = parser.add_mutually_exclusive_group().add_argument
    source("--case-list", type=existing_file, metavar="FILE", help="choose among the cases in this file, one a line")
    source("--failures-of", type=existing_file, metavar="RESULTS", help="choose among a run's bad cases")
    add("--exclude", action="append", default=[], metavar="PATTERN", help="leave these out; may be repeated")
    add("--everything", action="store_true", help="do not leave out " + ", ".join(STANDARD_EXCLUSIONS))
    add("--sample", type=positive, default=1, metavar="N", help="take about one case in N")
    add("--per-group", type=positive, metavar="N",
        help="take at most N cases from each group four levels down, so that small groups are not missed")
    add("--seed", type=int, default=0, help="which sample (default: 0)")
    add("--shard", type=shard, default=(1, 1), metavar="I/N", help="take the Ith of N disjoint parts")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "swivel-conformance"
    add("--cache", type=Path, default=cache, metavar="DIR", help="for case names and shaders (default: %(default)s)")
    return parser


def summary_options() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(add_help=False)
    add = parser.add_argument
    add("--depth", type=positive, default=1, help="levels of a name that make its group (default: 1)")
    add("--causes", type=positive, default=20, metavar="N", help="how many failure messages to show (default: 20)")
    add("--unsupported", action="store_true", help="also show why cases were unsupported")
    return parser


def parse_arguments(description: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 tools/conformance", description=description,
                                     epilog="Exit status: 0 all well, 1 bad or differing verdicts, 2 could not run.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    run = commands.add_parser("run", parents=[selection_options(), summary_options()], help="run cases")
    add = run.add_argument
    add("--icd", type=existing_file, default="build/swivel_icd.json", help="driver manifest (default: %(default)s)")
    add("-j", "--jobs", type=positive, default=len(os.sched_getaffinity(0)), help="processes (default: one a CPU)")
    add("-o", "--output", type=Path, metavar="RESULTS", help="write each case's verdict to this file")
    add("--resume", action="store_true", help="keep the verdicts that are in the output file, and run the rest")
    add("--hang-limit", type=float, default=60, metavar="SECONDS",
        help="for one case, not counting time spent waiting for a CPU (default: 60)")
    add("--max-crashes", type=positive, metavar="N", help="give up after N crashes and hangs")
    add("--logs", type=Path, metavar="DIR", help="keep the suite's full logs, with images and shaders")
    add("--deqp-argument", action="append", default=[], metavar="ARGUMENT", help="pass this on to deqp-vk")

    commands.add_parser("list", parents=[selection_options()], help="print the cases that a run would take")

    show = commands.add_parser("report", parents=[summary_options()], help="summarise results, joining shards")
    show.add_argument("files", type=existing_file, nargs="+", metavar="RESULTS")

    compare = commands.add_parser("compare", help="print the cases whose verdicts differ")
    compare.add_argument("files", type=existing_file, nargs=2, metavar="RESULTS")

    table = commands.add_parser("table", help="print results side by side in Markdown, headed by their file names")
    table.add_argument("files", type=existing_file, nargs="+", metavar="RESULTS")
    table.add_argument("--depth", type=positive, default=1, help="as for run")
    return parser.parse_args()
