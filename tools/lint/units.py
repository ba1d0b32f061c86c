"""The build's translation units, and the files that each of them reads."""

import functools
import json
import os
import shlex
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

JOBS = len(os.sched_getaffinity(0))


@dataclass
class Unit:
    """A source file, one way to compile it, and every file that this reads."""

    source: Path
    directory: str
    arguments: list[str]
    inputs: set[Path] = field(default_factory=set)


def load_units(build: Path, sources: set[Path]) -> list[Unit]:
    """A kernel is built for each CPU level; the last command, for the widest, stands for them all."""
    units = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source = Path(entry["file"]).resolve()
        if source in sources:
            units[source] = Unit(source, entry["directory"], shlex.split(entry["command"]))
    return list(units.values())


def write_database(units: list[Unit], folder: Path) -> None:
    entries = [{"file": str(unit.source), "directory": unit.directory, "arguments": unit.arguments} for unit in units]
    (folder / "compile_commands.json").write_text(json.dumps(entries))


def find_inputs(units: list[Unit], database: Path) -> None:
    """Leaves the inputs of a unit that does not preprocess empty; clang-tidy will say what is wrong with it."""
    command = ["clang-scan-deps-19", f"-compilation-database={database}/compile_commands.json", "-j", str(JOBS)]
    rules = subprocess.run(command, capture_output=True, text=True).stdout.replace("\\\n", " ")
    resolve = functools.cache(lambda name: Path(name).resolve())
    by_source = {unit.source: unit for unit in units}
    for rule in rules.splitlines():
        inputs = [resolve(name) for name in shlex.split(rule.partition(": ")[2])]
        if inputs and inputs[0] in by_source:
            by_source[inputs[0]].inputs = set(inputs)


def units_covering(files: list[Path], units: list[Unit]) -> list[Unit]:
    """The sources among `files`, and for each header that none of them includes, the smallest unit that does."""
    chosen = [unit for unit in units if unit.source in files]
    for header in files:
        users = [unit for unit in units if header in unit.inputs]
        if users and not any(unit in chosen for unit in users):
            chosen.append(min(users, key=lambda unit: len(unit.inputs)))
    return chosen
