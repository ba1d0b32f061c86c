"""Runs the Khronos Vulkan suite (deqp-vk) on any driver. docs/conformance.md has examples."""

import argparse
import os
import resource
import shlex
import signal
import sys
import time
from typing import TextIO

import report
from arguments import parse_arguments
from cases import Catalogue, Selection, SuiteError, read_case_list
from results import Result, Results, Verdict, read_results
from runner import Runner, Setup

PROGRESS_SECONDS = 60


def selected_cases(options: argparse.Namespace) -> list[str]:
    selection = Selection(options.patterns, options.exclude, not options.everything, options.sample,
                          options.per_group, options.seed, *options.shard)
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


COMMANDS = {"run": run_cases, "list": list_cases, "report": report_files, "compare": compare_files,
            "table": tabulate_files}


def main() -> int:
    options = parse_arguments(__doc__)
    try:
        return COMMANDS[options.command](options)
    except (SuiteError, OSError, UnicodeDecodeError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
