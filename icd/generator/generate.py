"""Usage: generate.py VK_XML EXTENSIONS_FOLDER OUTPUT_FOLDER"""

import dataclasses
import sys
from pathlib import Path

import entry_points
import profiles
import structures
from registry import Extension, Registry

CORE_VERSIONS = {"VK_VERSION_1_0", "VK_VERSION_1_1", "VK_VERSION_1_2", "VK_VERSION_1_3", "VK_VERSION_1_4"}


def read_extensions(folder: Path, registry: Registry) -> list[Extension]:
    extensions = []
    for line in (line for path in sorted(folder.glob("*.txt")) for line in path.read_text().splitlines()):
        if words := line.partition("#")[0].split():
            known = registry.extensions[words[0]]
            extensions.append(dataclasses.replace(known, revision=int(words[1])) if words[1:] else known)
    return extensions


def write_if_changed(path: Path, lines: list[str]) -> None:
    """Leaves an unchanged file's timestamp alone, so that nothing is recompiled."""
    text = "\n".join(["// Generated from vk.xml by icd/generator.", *lines, ""])
    if not path.exists() or path.read_text() != text:
        path.write_text(text)


def main() -> None:
    xml, table, folder = map(Path, sys.argv[1:])
    registry = Registry(xml)
    extensions = read_extensions(table, registry)
    names = CORE_VERSIONS | {extension.name for extension in extensions}
    offered = [each for each in registry.requirements if names >= {each.version, *each.extensions}]
    folder.mkdir(parents=True, exist_ok=True)
    write_if_changed(folder / "structure_types.hpp", structures.structure_types(registry))
    write_if_changed(folder / "capabilities.cpp", structures.capabilities(offered, registry))
    write_if_changed(folder / "profile_tables.cpp", profiles.source(offered, registry))
    write_if_changed(folder / "entry_points.hpp", entry_points.header(offered, extensions, registry))
    write_if_changed(folder / "entry_points.cpp", entry_points.source(offered, extensions, registry))


if __name__ == "__main__":
    main()
