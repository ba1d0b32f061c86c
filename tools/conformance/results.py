"""Verdicts, and the file that holds them: a line for each case, with tabs between its fields."""

import enum
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from cases import SuiteError


class Verdict(enum.Enum):
    PASS = "pass"
    FAIL = "fail"
    UNSUPPORTED = "unsupported"
    CRASH = "crash"
    HANG = "hang"

    @property
    def is_bad(self) -> bool:
        return self not in (Verdict.PASS, Verdict.UNSUPPORTED)


class Result(NamedTuple):
    name: str
    verdict: Verdict
    cpu_seconds: float
    message: str

    def line(self) -> str:
        return f"{self.name}\t{self.verdict.value}\t{self.cpu_seconds:.2f}\t{' '.join(self.message.split())}\n"


Results = dict[str, Result]


def read_results(paths: Iterable[Path]) -> Results:
    """Joins the files. Where a case occurs twice, the later result counts."""
    results: Results = {}
    for path in paths:
        for number, line in enumerate(path.read_text().splitlines(), 1):
            if not line or line.startswith("#"):
                continue
            try:
                name, verdict, seconds, message = line.split("\t")
                results[name] = Result(name, Verdict(verdict), float(seconds), message)
            except ValueError:
                raise SuiteError(f"{path}:{number}: expected a case, a verdict, seconds and a message") from None
    return results
