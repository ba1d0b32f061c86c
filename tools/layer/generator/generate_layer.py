"""Usage: generate_layer.py VK_XML OUTPUT_FOLDER, with icd/generator on the module path."""

import sys
from pathlib import Path

import recorded_commands
import structures
from deep_copies import DeepCopies
from generate import write_if_changed
from registry import Command, Registry

DEVICE_HANDLES = ("VkDevice", "VkQueue", "VkCommandBuffer")
# The layer copies these, or their chains, beside the arguments of commands.
CREATE_INFOS = ("VkRenderPassCreateInfo", "VkRenderPassCreateInfo2", "VkImageCreateInfo", "VkBufferCreateInfo",
                "VkFramebufferCreateInfo")
OPEN, CLOSE = "namespace swivel::layer {", "}"


def portable_names(registry: Registry) -> set[str]:
    """The commands and types that vulkan_core.h declares."""
    portable = [each for each in registry.requirements
                if not any(name in registry.extensions and registry.extensions[name].platform
                           for name in each.extensions[:1])]
    return {name for each in portable for name in (*each.commands, *each.types)}


def table_header(commands: list[Command]) -> list[str]:
    return ["#pragma once", "#include <vulkan/vulkan_core.h>", "#include <string_view>",
            '#include "base/function_ref.hpp"', OPEN, "struct DeviceTable {",
            "  void load(FunctionRef<PFN_vkVoidFunction(const char*)> find);",
            *(f"  PFN_{each.name} {each.name[2:]};" for each in commands), "};",
            "// A command's name once it was promoted.", "std::string_view promotedName(std::string_view name);",
            "// Whether the layer can replay all of its commands.",
            "bool isKnownExtension(std::string_view name);", CLOSE]


def table_source(commands: list[Command], portable: set[str], registry: Registry) -> list[str]:
    names = {each.name for each in commands}
    aliases = {alias: name for alias, name in registry.aliases.items() if name in names and alias in portable}
    # An extension's name comes first: a driver may return a core function that the application's version lacks.
    loads = [f'  if (!{name[2:]}) {name[2:]} = reinterpret_cast<PFN_{name}>(find("{asked}"));'
             for asked, name in [*aliases.items(), *((name, name) for name in sorted(names))]]
    foreign = {each.extensions[0] for each in registry.requirements if each.extensions
               and any(name.startswith("vkCmd") and name not in portable for name in each.commands)}
    return ["#include <algorithm>", '#include "generated/device_table.hpp"', OPEN,
            "void DeviceTable::load(FunctionRef<PFN_vkVoidFunction(const char*)> find) {", *loads, "}",
            "std::string_view promotedName(std::string_view name) {",
            "  static constexpr std::string_view kPairs[][2] = {",
            *(f'    {{"{alias}", "{name}"}},' for alias, name in aliases.items()), "  };",
            "  for (const auto& pair : kPairs) if (name == pair[0]) return pair[1];", "  return name;", "}",
            "bool isKnownExtension(std::string_view name) {", "  static constexpr std::string_view kNames[] = {",
            *(f'    "{name}",' for name in registry.extensions if name not in foreign), "  };",
            "  return std::ranges::count(kNames, name) != 0;", "}", CLOSE]


def main() -> None:
    xml, folder = map(Path, sys.argv[1:])
    registry = Registry(xml)
    portable = portable_names(registry)
    commands = [each for each in registry.commands.values()
                if each.name in portable and each.parameters[0].type in DEVICE_HANDLES]
    recorded = [each for each in commands if each.name.startswith("vkCmd")]
    copies = DeepCopies(registry, portable)
    for name in CREATE_INFOS:
        copies.add_structure(name)
    for command in recorded:
        copies.add(f"cmd::{command.name[5:]}", command.parameters[1:])

    folder.mkdir(parents=True, exist_ok=True)
    types = [line.replace("swivel::icd", "swivel::layer") for line in structures.structure_types(registry)]
    write_if_changed(folder / "structure_types.hpp", types)
    write_if_changed(folder / "device_table.hpp", table_header(commands))
    write_if_changed(folder / "device_table.cpp", table_source(commands, portable, registry))
    write_if_changed(folder / "commands.hpp", ["#pragma once", "#include <vulkan/vulkan_core.h>", "#include <array>",
                                               OPEN,
                                               "class Arena;", *recorded_commands.declarations(recorded),
                                               *copies.declarations(), CLOSE])
    write_if_changed(folder / "commands.cpp", ['#include "tools/layer/recording/recording.hpp"', OPEN,
                                               *copies.definitions(),
                                               *recorded_commands.definitions(recorded, registry), CLOSE])


if __name__ == "__main__":
    main()
