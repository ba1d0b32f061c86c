"""Makes an installed tree load on other distributions: bundles its libraries, and lowers its symbol versions."""

import argparse
import re
import shutil
import sys
from pathlib import Path

from elf import Elf, Version

SYSTEM_LIBRARIES = re.compile(r"ld-|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+|vulkan)\.so")
# Those of RHEL 9, which has glibc 2.34 and the libraries of GCC 11.
NEWEST_VERSIONS = {"GLIBC": (2, 34), "GLIBCXX": (3, 4, 29), "CXXABI": (1, 3, 13), "GCC": (11, 0)}
# Older libraries have these too. Their new versions differ only in error handling and thread cancellation.
ANY_VERSION_SERVES = {"hypot", "hypotf", "_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE"}


def bundle(binary: Elf, folder: Path, system_folders: list[Path]) -> None:
    for name in binary.needed_libraries():
        if SYSTEM_LIBRARIES.match(name) or (folder / name).exists():
            continue
        candidates = (each / name for each in binary.search_path() + system_folders)
        library = next((each for each in candidates if each.exists()), None)
        if library is None:
            sys.exit(f"{binary.path.name} needs {name}, which was not found")
        shutil.copyfile(library, folder / name)
        bundle(Elf(library), folder, system_folders)


def is_too_new(version: Version) -> bool:
    family, _, number = version.name.partition("_")
    if family not in NEWEST_VERSIONS:
        return False
    # One with no number, such as GLIBC_ABI_DT_RELR, marks a feature of the dynamic linker.
    return not number[0].isdigit() or tuple(map(int, number.split("."))) > NEWEST_VERSIONS[family]


def lower_versions(binary: Elf) -> set[str]:
    """Returns the versions that are too new and have to stay."""
    versions = list(binary.needed_versions())
    staying = set()
    for version in filter(is_too_new, versions):
        symbols = binary.symbols_of(version).keys()
        kept = next((each for each in versions if each.library == version.library and not is_too_new(each)), None)
        if kept and symbols and symbols <= ANY_VERSION_SERVES:
            binary.drop_version(version, kept)
        else:
            staying.add(version.name)
    binary.path.write_bytes(binary.data)
    return staying


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binaries", type=Path, nargs="+", required=True)
    parser.add_argument("--into", type=Path, required=True)
    parser.add_argument("--search", type=Path, nargs="+", required=True)
    arguments = parser.parse_args()

    arguments.into.mkdir(parents=True, exist_ok=True)
    for path in arguments.binaries:
        bundle(Elf(path), arguments.into, arguments.search)
    too_new = set()
    for path in [*arguments.binaries, *arguments.into.iterdir()]:
        too_new |= lower_versions(Elf(path))
    if too_new:
        print(f"This tarball needs {', '.join(sorted(too_new))}, so it will not load on older systems such as RHEL 9 "
              "and Ubuntu 22.04. One that is made on Debian 12 does.", file=sys.stderr)


if __name__ == "__main__":
    main()
