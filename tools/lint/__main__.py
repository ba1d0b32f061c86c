"""Checks formatting and portability, and runs the linters: clang-format, clang-tidy, shellcheck, flake8 and mypy.

clang-tidy needs the generated headers of a build, and skips files that have passed before.
"""

import argparse
import shutil
import sys
from pathlib import Path

from clang_tidy import check_with_clang_tidy
from gcc import check_with_gcc
from portability import check_portability
from project import ROOT, language_of, project_files, run

TOOLS = ["git", "clang-format-19", "clang-tidy-19", "clang-scan-deps-19", "shellcheck", "flake8", "mypy"]


def check_with_mypy(files: list[Path]) -> bool:
    """Each folder is a program of its own, whose modules import one another."""
    typed = [path for path in files if not path.is_relative_to(ROOT / "tests")]
    command = ["mypy", "--strict", "--scripts-are-modules", f"--cache-dir={ROOT}/.mypy_cache",
               f"--config-file={ROOT}/tools/lint/mypy.ini"]
    return all([run(command + [path.name for path in typed if path.parent == folder], folder)
                for folder in sorted({path.parent for path in typed})])


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/lint", description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=[ROOT], help="files or folders; default: everything")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("--precompile", action="store_true",
                        help="parse library headers once: faster, but leaves missing includes for the build to find")
    parser.add_argument("--gcc", metavar="PROGRAM", help="only check that this g++ accepts the sources")
    options = parser.parse_args()
    if missing := [tool for tool in TOOLS if not options.gcc and not shutil.which(tool)]:
        parser.error(f"{', '.join(missing)} not found: run scripts/install-packages lint")
    if absent := [str(path) for path in options.paths if not path.exists()]:
        parser.error(f"no such file: {', '.join(absent)}")

    files = [path for path in project_files() if any(path.is_relative_to(each.resolve()) for each in options.paths)]
    if options.gcc:
        return 0 if check_with_gcc(files, options.build.resolve(), options.gcc) else 1
    cpp, shell, python = ([path for path in files if language_of(path) == name] for name in ("c++", "shell", "python"))
    results = {"portability": check_portability(files)}
    if shell:
        results["shellcheck"] = run(["shellcheck", *map(str, shell)])
    if python:
        results["flake8"] = run(["flake8", *map(str, python)])
        results["mypy"] = check_with_mypy(python)
    if cpp:
        results["clang-format"] = run(["clang-format-19", "--dry-run", "--Werror", *map(str, cpp)])
        results["clang-tidy"] = check_with_clang_tidy(cpp, options.build.resolve(), options.precompile)
    for tool, clean in results.items():
        print(f"{tool}: {'clean' if clean else 'FAILED'}")
    return 0 if all(results.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
