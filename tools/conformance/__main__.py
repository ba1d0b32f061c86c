"""Runs the Khronos Vulkan suite (deqp-vk) on any driver. docs/conformance.md has examples."""

import argparse
import os
import resource
import shlex
import signal
import sys
import time
from pathlib import Path
from typing import TextIO

import report
from cases import STANDARD_EXCLUSIONS, Catalogue, Selection, SuiteError, read_case_list
from results import Result, Results, Verdict, read_results
from runner import Runner, Setup

PROGRESS_SECONDS = 60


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


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 tools/conformance", description=__doc__,
                                     epilog="Exit status: 0 all well, 1 bad or differing verdicts, 2 could not run.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser("run", parents=[selection_options(), summary_options()], help="run cases")
    run.set_defaults(command=run_cases)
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

    listing = commands.add_parser("list", parents=[selection_options()], help="print the cases that a run would take")
    listing.set_defaults(command=list_cases)

    show = commands.add_parser("report", parents=[summary_options()], help="summarise results, joining shards")
    show.set_defaults(command=report_files)
    show.add_argument("files", type=existing_file, nargs="+", metavar="RESULTS")

    compare = commands.add_parser("compare", help="print the cases whose verdicts differ")
    compare.set_defaults(command=compare_files)
    compare.add_argument("files", type=existing_file, nargs=2, metavar="RESULTS")

    table = commands.add_parser("table", help="print results side by side in Markdown, headed by their file names")
    table.set_defaults(command=tabulate_files)
    table.add_argument("files", type=existing_file, nargs="+", metavar="RESULTS")
    table.add_argument("--depth", type=positive, default=1, help="as for run")
    return parser.parse_args()


def selected_cases(options: argparse.Namespace) -> list[str]:
    selection = Selection(options.patterns, options.exclude, not options.everything, options.sample, options.seed,
                          *options.shard)
    if options.failures_of:
        earlier = read_results([options.failures_of])
        return selection.choose(name for name, result in earlier.items() if result.verdict.is_bad)
    if options.case_list:
        names = selection.choose(read_case_list(options.case_list))
    else:
        names = Catalogue(options.deqp, options.cache).select(selection)
    if not names:
        raise SuiteError("no case matches")
    return names


def print_summary(results: Results, options: argparse.Namespace) -> int:
    bad = [result for result in results.values() if result.verdict.is_bad]
    unsupported = [result for result in results.values() if result.verdict is Verdict.UNSUPPORTED]
    sections = [report.causes(unsupported, options.causes) if options.unsupported else [],
                report.causes(bad, options.causes), report.summary(results, options.depth)]
    print("\n\n".join("\n".join(lines) for lines in sections if lines))
    return 1 if bad else 0


class Run:
    """Collects results as they come, so that an interrupted run loses nothing."""

    def __init__(self, options: argparse.Namespace, results: Results, output: TextIO) -> None:
        self._results = results
        self._output = output
        self._crashes_left: int | None = options.max_crashes
        self._next_progress = time.monotonic() + PROGRESS_SECONDS
        if options.logs:
            options.logs.mkdir(parents=True, exist_ok=True)
        setup = Setup(options.deqp, options.icd, options.cache.resolve(), options.hang_limit,
                      options.logs and options.logs.resolve(), options.deqp_argument)
        self.runner = Runner(setup, self._add)

    def _add(self, result: Result) -> None:
        self._results[result.name] = result
        self._output.write(result.line())
        if result.verdict in (Verdict.CRASH, Verdict.HANG) and self._crashes_left is not None:
            self._crashes_left -= 1
            if self._crashes_left == 0:
                self.runner.stop()
        if time.monotonic() > self._next_progress:
            self._next_progress = time.monotonic() + PROGRESS_SECONDS
            bad = sum(result.verdict.is_bad for result in self._results.values())
            print(f"{len(self._results)} done, {bad} bad, now in {result.name}", file=sys.stderr)


def run_cases(options: argparse.Namespace) -> int:
    if options.resume and not options.output:
        raise SuiteError("--resume needs --output")
    names = selected_cases(options)
    results = read_results([options.output]) if options.resume and options.output.exists() else {}
    waiting = [name for name in names if name not in results]
    print(f"Running {len(waiting)} cases on {options.icd}", file=sys.stderr)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    before = os.times()
    with open(options.output or os.devnull, "a" if options.resume else "w", buffering=1) as output:
        output.write(f"# {shlex.join(sys.argv[1:])}\n")
        run = Run(options, results, output)
        for interruption in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(interruption, lambda *_: run.runner.stop())
        if waiting:
            run.runner.run(waiting, options.jobs)
    after = os.times()
    status = print_summary(results, options)
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    print(f"\n{after.elapsed - before.elapsed:.0f} s; {cpu:.0f} s of CPU with the suite's start-up")
    trouble = run.runner.incidents
    if left := sum(name not in results for name in names):
        trouble.append(f"stopped with {left} cases not run")
    for line in trouble:
        print(line)
    return 1 if trouble else status


def list_cases(options: argparse.Namespace) -> int:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    sys.stdout.writelines(name + "\n" for name in selected_cases(options))
    return 0


def report_files(options: argparse.Namespace) -> int:
    return print_summary(read_results(options.files), options)


def compare_files(options: argparse.Namespace) -> int:
    first, second = (read_results([path]) for path in options.files)
    lines = report.differences(first, second)
    print(*lines, f"{len(lines)} of {len(first.keys() | second.keys())} verdicts differ", sep="\n")
    return 1 if lines else 0


def tabulate_files(options: argparse.Namespace) -> int:
    runs = {path.stem: read_results([path]) for path in options.files}
    print(*report.markdown_table(runs, options.depth), sep="\n")
    return 0


def main() -> int:
    options = parse_arguments()
    try:
        return int(options.command(options))
    except (SuiteError, OSError, UnicodeDecodeError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
