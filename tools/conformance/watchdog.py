"""Tells a hung process from one that a busy machine keeps waiting."""

import os
import time
from pathlib import Path

TICKS_PER_SECOND = os.sysconf("SC_CLK_TCK")


def stat_fields(path: Path) -> list[str]:
    """The fields of a /proc stat file from the state on, or none if the task has gone."""
    try:
        return path.read_text(errors="replace").rpartition(")")[2].split()
    except OSError:
        return []


class Watchdog:
    """A clock that runs while a process computes or sleeps, and stands still while it queues for a CPU."""

    def __init__(self, pid: int) -> None:
        self._folder = Path(f"/proc/{pid}")
        self._cpu = 0.0
        self._wall = time.monotonic()
        self._elapsed = 0.0

    def cpu_seconds(self) -> float:
        fields = stat_fields(self._folder / "stat")
        return (int(fields[11]) + int(fields[12])) / TICKS_PER_SECOND if fields else self._cpu

    def restart(self) -> float:
        """Returns the CPU time that the process has used so far."""
        self._cpu, self._wall, self._elapsed = self.cpu_seconds(), time.monotonic(), 0.0
        return self._cpu

    def elapsed(self, longest_step: float) -> float:
        """A longer step means that the caller was held up itself, so it may not have read what the process said."""
        cpu, wall = self.cpu_seconds(), time.monotonic()
        runnable = any(stat_fields(path)[:1] == ["R"] for path in self._folder.glob("task/*/stat"))
        step = min(wall - self._wall, longest_step)
        self._elapsed += min(cpu - self._cpu, step) if runnable else step
        self._cpu, self._wall = cpu, wall
        return self._elapsed
