"""Runs clang-tidy, and spares it the work that it would repeat.

A file is skipped if it has passed before with the same contents, includes, flags and configuration, in any checkout.
A plugin keeps the checks out of library headers, and those that most files include can be parsed just once.
"""

import functools
import hashlib
import os
import shlex
import subprocess
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from project import ROOT, project_files, run
from units import JOBS, Unit, find_inputs, load_units, units_covering, write_database

STAMPS = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "swivel-lint"
PLUGIN_SOURCE = Path(__file__).with_name("own_code_only.cpp")
COMMON_HEADERS = """algorithm array atomic bit bitset chrono cmath condition_variable cstring filesystem fstream
    functional map memory mutex numeric optional random span string thread unordered_map variant vector""".split()
DIALECT_FLAGS = ("-std", "-O", "-f", "-m", "-pthread", "-DNDEBUG", "-DGTEST_")
# Precompiling takes about as long as it saves on this many files.
ENOUGH_TO_PRECOMPILE = 5

Arguments = tuple[str, ...]


@functools.cache
def digest_of(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def stamp_of(unit: Unit, version: str) -> Path:
    configurations = [path for folder in unit.source.parents if (path := folder / ".clang-tidy").exists()]
    files = [f"{path} {digest_of(path)}" for path in [*unit.inputs, *configurations]]
    lines = [line.replace(str(ROOT), "") for line in [version, shlex.join(unit.arguments), *files]]
    return STAMPS / hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()


def built_plugin(version: str) -> Path:
    plugin = STAMPS / f"{hashlib.sha256((version + digest_of(PLUGIN_SOURCE)).encode()).hexdigest()}.so"
    if not plugin.exists():
        headers = subprocess.check_output(["llvm-config-19", "--includedir"], text=True).strip()
        unfinished = plugin.with_suffix(f".{os.getpid()}")
        if not run(["clang++-19", "-shared", "-fPIC", f"-isystem{headers}", str(PLUGIN_SOURCE), f"-o{unfinished}"]):
            raise SystemExit("The plugin for clang-tidy does not build: run scripts/install-packages build lint")
        unfinished.rename(plugin)
    return plugin


def prelude_of(unit: Unit) -> Arguments:
    """The arguments that precompile library headers for this unit. Units whose dialects agree get the same."""
    dialect = [flag for flag in unit.arguments if flag.startswith(DIALECT_FLAGS)]
    is_test = any(path.name == "gtest.h" for path in unit.inputs)
    headers = COMMON_HEADERS + ["gtest/gtest.h"] if is_test else COMMON_HEADERS
    return (*dialect, *(f"-include{header}" for header in headers))


def precompile(prelude: Arguments, output: Path) -> Path:
    subprocess.run(["clang++-19", *prelude, "-xc++-header", "/dev/null", "-o", output], check=True)
    return output


def check_units(units: list[Unit], folder: Path, version: str, precompiling: bool) -> bool:
    """`folder` holds their compilation database."""
    command = ["clang-tidy-19", "--quiet", f"--load={built_plugin(version)}", "-p", str(folder)]
    users = Counter(map(prelude_of, units if precompiling else []))
    shared = [prelude for prelude, count in users.items() if count >= ENOUGH_TO_PRECOMPILE]

    def check(unit: Unit) -> bool:
        header = precompiled.get(prelude_of(unit))
        extra = ["--extra-arg=-include-pch", f"--extra-arg={header}"] if header else []
        clean = run([*command, *extra, str(unit.source)])
        if clean and unit.inputs:
            stamp_of(unit, version).touch()
        return clean

    with ThreadPoolExecutor(JOBS) as pool:
        outputs = [folder / f"{number}.pch" for number in range(len(shared))]
        precompiled = dict(zip(shared, pool.map(precompile, shared, outputs)))
        return all(list(pool.map(check, units)))


def check_with_clang_tidy(files: list[Path], build: Path, precompiling: bool) -> bool:
    if not (build / "compile_commands.json").exists():
        print(f"clang-tidy needs a build in {build}: run scripts/build first.")
        return False
    # Any source may be the one that includes a header.
    has_headers = any(path.suffix == ".hpp" for path in files)
    units = load_units(build, set(project_files() if has_headers else files))
    version = subprocess.check_output(["clang-tidy-19", "--version"], text=True).splitlines()[0]
    STAMPS.mkdir(parents=True, exist_ok=True)

    with tempfile.TemporaryDirectory() as database:
        write_database(units, Path(database))
        find_inputs(units, Path(database))
        chosen = units_covering(files, units)
        stale = [unit for unit in chosen if not stamp_of(unit, version).exists()]
        print(f"clang-tidy: checking {len(stale)} files, {len(chosen) - len(stale)} are unchanged", flush=True)
        return not stale or check_units(stale, Path(database), version, precompiling)
