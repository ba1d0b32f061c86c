"""Prints a .deb's Depends field. Unlike dpkg-shlibdeps, it needs no package of that architecture to be installed."""

import argparse
import re
import sys
from pathlib import Path

from elf import Elf


def read_shlibs(folder: Path, architecture: str) -> dict[str, str]:
    """The dependency that each library asks for, by its soname. deb-shlibs(5) has the format."""
    dependencies = {}
    for path in sorted(folder.glob("*.shlibs")):
        if path.stem.partition(":")[2] in ("", architecture):
            for name, version, dependency in re.findall(r"^([^\s:#]+)[ \t]+(\S+)[ \t]+(.+)$", path.read_text(), re.M):
                dependencies[f"{name}.so.{version}"] = dependency
    return dependencies


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binaries", type=Path, nargs="+", required=True)
    parser.add_argument("--opened", nargs="+", required=True, help="libraries that the binaries open by name")
    parser.add_argument("--dpkg-info", type=Path, required=True)
    parser.add_argument("--architecture", required=True)
    arguments = parser.parse_args()

    libraries = set(arguments.opened).union(*(Elf(path).needed_libraries() for path in arguments.binaries))
    dependencies = read_shlibs(arguments.dpkg_info, arguments.architecture)
    if unowned := libraries - dependencies.keys():
        sys.exit(f"No Debian package has {', '.join(sorted(unowned))}, so there can be no .deb. Pass -G TGZ.")
    print(", ".join(sorted({dependencies[library] for library in libraries})), end="")


if __name__ == "__main__":
    main()
