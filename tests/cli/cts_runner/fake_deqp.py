#!/usr/bin/env python3
"""Speaks like deqp-vk. The last part of a case's name says what the case does."""

import os
import signal
import sys
import time
from pathlib import Path

CASES = [f"dEQP-VK.{name}" for name in (
    *(f"api.many.case_{index}.pass" for index in range(2000)),
    "api.other.warn", "api.other.unsupported",
    "draw.a.fail", "draw.b.fail", "draw.c.pass",
    "fatal.a.pass", "fatal.b.segfault", "fatal.c.resources", "fatal.d.exit", "fatal.e.pass",
    *(f"glsl.a.b.c.part_{index}.pass" for index in range(10)),
    "pipeline.monolithic.pass", "pipeline.pipeline_library.pass",
    "slow.a.sleep", "slow.b.spin", "slow.c.pass",
    "teardown.a.pass_then_die", "teardown.b.pass",
    "wsi.headless.pass",
)]


def say(text: str) -> None:
    print(text, flush=True)


def run_case(index: int, action: str) -> None:
    if action == "segfault":
        print("driver: last words", file=sys.stderr, flush=True)
        os.kill(os.getpid(), signal.SIGSEGV)
    if action == "exit":
        sys.exit(3)
    if action == "sleep":
        time.sleep(1000)
    while action == "spin":
        say("still going")
    verdicts = {"fail": f"Fail ({index} pixels differ at vktDraw.cpp:12)", "warn": "QualityWarning (Slow)",
                "unsupported": "NotSupported (No such\nformat)", "resources": "ResourceError (Out of memory)"}
    say("  " + verdicts.get(action, "Pass (Pass)"))
    if action == "resources":
        say("\nDONE!\nTest run was ABORTED!")
        sys.exit(1)
    if action == "pass_then_die":
        os.abort()


def main() -> None:
    options = dict(argument.split("=", 1) for argument in sys.argv[1:])
    if options.get("--deqp-runmode") == "stdout-caselist":
        say("GROUP: dEQP-VK.api\n" + "".join(f"TEST: {name}\n" for name in CASES) + "TEST: dEQP-VK-experimental.a.b")
        return
    if Path(os.environ["VK_ICD_FILENAMES"]).read_text() == "broken":
        sys.exit("FATAL ERROR: no device")
    wanted = set(Path(options["--deqp-caselist-file"]).read_text().split())
    for index, name in enumerate(CASES):
        if name in wanted:
            say(f"\nTest case '{name}'..")
            run_case(index, name.rpartition(".")[2])
    say("\nDONE!")


if __name__ == "__main__":
    main()
