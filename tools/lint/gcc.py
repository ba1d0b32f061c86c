"""Has GCC parse the sources of a Clang build. That finds nearly all that a GCC build would, in a third of the time."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from project import run
from units import JOBS, Unit, load_units

# As in cmake/Toolchain.cmake, which says why.
LEFT_TO_CLANG = ["-Wno-extra", "-Wno-dangling-else"]


def check_unit(unit: Unit, compiler: str) -> bool:
    flags = unit.arguments[1:unit.arguments.index("-o")]
    cache = ["ccache"] if shutil.which("ccache") else []
    return run([*cache, compiler, *flags, *LEFT_TO_CLANG, "-fsyntax-only", str(unit.source)], Path(unit.directory))


def check_with_gcc(files: list[Path], build: Path, compiler: str) -> bool:
    if not shutil.which(compiler) or not (build / "compile_commands.json").exists():
        print(f"This needs {compiler} and a build in {build}: run scripts/install-packages lint, and scripts/build.")
        return False
    with ThreadPoolExecutor(JOBS) as pool:
        return all(list(pool.map(lambda unit: check_unit(unit, compiler), load_units(build, set(files)))))
