"""Runs cases in deqp-vk processes, and starts again after the case that took one down."""

import collections
import concurrent.futures
import itertools
import math
import os
import re
import select
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from cases import SuiteError
from results import Result, Verdict
from shader_cache import borrow_shader_cache
from watchdog import Watchdog

VERDICTS = {
    "Pass": Verdict.PASS,
    "QualityWarning": Verdict.PASS,
    "CompatibilityWarning": Verdict.PASS,
    "Waiver": Verdict.PASS,
    "NotSupported": Verdict.UNSUPPORTED,
    "Fail": Verdict.FAIL,
    "ResourceError": Verdict.FAIL,
    "InternalError": Verdict.FAIL,
    "Crash": Verdict.CRASH,
    "Timeout": Verdict.HANG,
}
CASE_BEGINS = re.compile(r"Test case '(.+)'\.\.$")
CASE_ENDS = re.compile(rf"  ({'|'.join(VERDICTS)}) \((.*?)\)?$")

POLL_SECONDS = 0.25
# Outside a case the suite is building its tree of tests, which is slow whatever the driver.
MIN_LIMIT_BETWEEN_CASES = 120.0
# Each process pays for that tree again, so batches are large. The upper bound limits what leaks can pile up.
MIN_BATCH = 1000
MAX_BATCH = 20000


@dataclass(frozen=True)
class Setup:
    deqp: Path
    icd: Path
    cache: Path
    hang_limit: float
    logs: Path | None = None
    extra_arguments: Sequence[str] = ()


def batches(names: Sequence[str], jobs: int) -> list[Sequence[str]]:
    """Neighbours stay together, so that few processes build the same groups."""
    share = math.ceil(len(names) / jobs)
    size = min(MAX_BATCH, share if jobs == 1 else max(min(share, MIN_BATCH), share // 4))
    return [names[start:start + size] for start in range(0, len(names), size)]


def describe_exit(status: int) -> str:
    return f"exit status {status}" if status >= 0 else signal.strsignal(-status) or f"signal {-status}"


class Process:
    """One deqp-vk process, read as a stream of results."""

    def __init__(self, process: subprocess.Popen[bytes], hang_limit: float, stop: threading.Event) -> None:
        self._process = process
        self._hang_limit = hang_limit
        self._stop = stop
        self._watchdog = Watchdog(process.pid)
        self._case: str | None = None
        self._case_start = 0.0
        self._hung = False
        # What was printed since a case last began or ended.
        self.output: collections.deque[str] = collections.deque(maxlen=20)

    def results(self) -> Iterator[Result]:
        for line in self._lines():
            if begun := CASE_BEGINS.search(line):
                self._case, self._case_start = begun[1], self._watchdog.restart()
                self.output.clear()
            elif self._case and (ended := CASE_ENDS.match(line)):
                yield self._end_case(VERDICTS[ended[1]], ended[2])
            elif line.strip():
                self.output.append(line)
        if self._case and not self._stop.is_set():
            yield self._lost_case()

    @property
    def ran_to_its_end(self) -> bool:
        return "DONE!" in self.output and "Test run was ABORTED!" not in self.output

    def _lost_case(self) -> Result:
        if self._hung:
            return self._end_case(Verdict.HANG, f"no verdict after {self._hang_limit:g} s")
        # Left unreaped, so that its CPU time can still be read.
        ending = os.waitid(os.P_PID, self._process.pid, os.WEXITED | os.WNOWAIT)
        assert ending
        status = ending.si_status if ending.si_code == os.CLD_EXITED else -ending.si_status
        return self._end_case(Verdict.CRASH, describe_exit(status))

    def _end_case(self, verdict: Verdict, message: str) -> Result:
        assert self._case
        if verdict.is_bad and self.output:
            # A driver's first complaint tends to be the cause of a failure, and its last words that of a crash.
            message += " | " + self.output[0 if verdict is Verdict.FAIL else -1]
        result = Result(self._case, verdict, self._watchdog.restart() - self._case_start, message)
        self._case = None
        self.output.clear()
        return result

    def _lines(self) -> Iterator[str]:
        """Ends when the process does, hangs or is told to stop."""
        assert self._process.stdout
        pipe = self._process.stdout.fileno()
        partial = b""
        next_check = time.monotonic() + POLL_SECONDS
        while not self._stop.is_set() and not self._hung:
            if select.select([pipe], [], [], POLL_SECONDS)[0]:
                if not (data := os.read(pipe, 1 << 16)):
                    break
                *lines, partial = (partial + data).split(b"\n")
                yield from (line.decode(errors="replace") for line in lines)
            if time.monotonic() >= next_check:
                next_check = time.monotonic() + POLL_SECONDS
                limit = self._hang_limit if self._case else max(self._hang_limit, MIN_LIMIT_BETWEEN_CASES)
                self._hung = self._watchdog.elapsed(2 * POLL_SECONDS) > limit
        yield partial.decode(errors="replace")


class Runner:
    def __init__(self, setup: Setup, report: Callable[[Result], None]) -> None:
        """`report` is called for each result, by one thread at a time."""
        self._setup = setup
        self._report = report
        self._lock = threading.Lock()
        self._stop = threading.Event()
        self._serial = itertools.count(1)
        # Trouble that belongs to no case.
        self.incidents: list[str] = []

    def stop(self) -> None:
        self._stop.set()

    def run(self, names: Sequence[str], jobs: int) -> None:
        with concurrent.futures.ThreadPoolExecutor(jobs) as pool:
            try:
                futures = [pool.submit(self._run_batch, batch) for batch in batches(names, jobs)]
                for future in concurrent.futures.as_completed(futures):
                    future.result()
            finally:
                self.stop()

    def _run_batch(self, names: Sequence[str]) -> None:
        waiting = dict.fromkeys(names)
        while waiting and not self._stop.is_set():
            with borrow_shader_cache(self._setup.cache) as shaders, tempfile.NamedTemporaryFile("w") as case_list:
                case_list.writelines(name + "\n" for name in waiting)
                case_list.flush()
                self._run_process(self._command(Path(case_list.name), shaders), waiting)

    def _run_process(self, command: list[str], waiting: dict[str, None]) -> None:
        """Takes each case out of `waiting` as it gets its result."""
        before = len(waiting)
        drivers = {name: str(self._setup.icd) for name in ("VK_ICD_FILENAMES", "VK_DRIVER_FILES")}
        with subprocess.Popen(command, cwd=self._setup.deqp.parent, env=os.environ | drivers, process_group=0,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
            process = Process(child, self._setup.hang_limit, self._stop)
            last: Result | None = None
            try:
                for last in process.results():
                    waiting.pop(last.name, None)
                    self._publish(last)
            finally:
                child.kill()
        if self._stop.is_set():
            return
        if process.ran_to_its_end:
            for name in waiting:
                self._publish(Result(name, Verdict.FAIL, 0.0, "the binary has no such case"))
            waiting.clear()
        elif len(waiting) == before:
            raise SuiteError("\n  ".join([f"deqp-vk ended before {next(iter(waiting))} "
                                          f"({describe_exit(child.returncode)}):", *process.output]))
        ended_badly = child.returncode < 0 or not process.ran_to_its_end
        if ended_badly and last and not last.verdict.is_bad:
            self.incidents.append(f"deqp-vk ended after {last.name} ({describe_exit(child.returncode)})")

    def _publish(self, result: Result) -> None:
        with self._lock:
            self._report(result)

    def _command(self, case_list: Path, shaders: Path) -> list[str]:
        logs = self._setup.logs
        logging = ([f"--deqp-log-filename={logs / f'{next(self._serial)}.qpa'}"] if logs else
                   ["--deqp-log-filename=/dev/null", "--deqp-log-images=disable", "--deqp-log-shader-sources=disable",
                    "--deqp-log-flush=disable"])
        return [str(self._setup.deqp), f"--deqp-caselist-file={case_list}", f"--deqp-shadercache-filename={shaders}",
                "--deqp-shadercache-truncate=disable", *logging, *self._setup.extra_arguments]
