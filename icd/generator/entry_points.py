"""Trampolines from Vulkan's C entry points to the driver's functions, and the table that finds them by name."""

import re
from dataclasses import dataclass

from profiles import WRAPPED
from registry import Command, Extension, Registry, Requirement, Variable

PLATFORM_HEADERS = {"wayland": "wayland-client-core.h", "xcb": "xcb/xcb.h", "xlib": "X11/Xlib.h"}
# These are called for each draw, and only copy their arguments. Any other command may compute with floats, if only
# inside a hash table, and must not be affected by the application's floating-point traps or rounding mode.
WITHOUT_ARITHMETIC = ("vkCmdDraw", "vkCmdDispatch", "vkCmdBind", "vkCmdPushConstants")


@dataclass(frozen=True)
class Argument:
    """One parameter of the driver's function, and the expression that the trampoline passes for it."""

    declaration: str
    expression: str


def class_of(handle: str) -> str:
    return re.sub(r"^Vk|(KHR|EXT)$", "", handle)


def translate(parameter: Variable, count: Variable | None, registry: Registry) -> Argument:
    name = parameter.name
    if not parameter.is_pointer:
        if parameter.type not in registry.handles:
            return Argument(parameter.declaration, name)
        if parameter.optional:
            return Argument(f"{class_of(parameter.type)}* {name}", f"objectOf({name})")
        return Argument(f"{class_of(parameter.type)}& {name}", f"*objectOf({name})")
    if count:
        element = parameter.pointee.replace("void", "std::byte")
        data = f"static_cast<{element}*>({name})"
        if count.is_pointer:
            count_type = "" if count.type == "uint32_t" else f", {count.type}"
            return Argument(f"OutArray<{element}{count_type}> {name}", f"{{*{count.name}, {data}}}")
        return Argument(f"std::span<{element}> {name}", f"{{{data}, {name} ? size_t({count.name}) : 0}}")
    is_opaque = parameter.pointee.endswith("void") or parameter.type in ("Display", "wl_display", "xcb_connection_t")
    if parameter.optional or parameter.length or is_opaque:
        return Argument(parameter.declaration, name)
    return Argument(f"{parameter.pointee}& {name}", f"*{name}")


def arguments_of(command: Command, registry: Registry) -> list[Argument]:
    by_name = {parameter.name: parameter for parameter in command.parameters}
    counts = {parameter.length for parameter in command.parameters}
    return [translate(parameter, by_name.get(parameter.length), registry)
            for parameter in command.parameters if parameter.name not in counts]


def declaration(command: Command, registry: Registry) -> str:
    parameters = ", ".join(argument.declaration for argument in arguments_of(command, registry))
    return f"{command.result} {command.name[2:]}({parameters});"


def level_of(command: Command) -> str:
    levels = {"VkInstance": "Instance", "VkPhysicalDevice": "PhysicalDevice", "VkDevice": "Device",
              "VkQueue": "Device", "VkCommandBuffer": "Device"}
    return levels.get(command.parameters[0].type, "Global")


def under_profile(command: Command, arguments: str, is_in_every_profile: bool) -> str:
    check = "" if is_in_every_profile else f'profile::checkCommand("{command.name}"); '
    wrapper = f"return profile::{command.name[2:]}({arguments}); " if command.name in WRAPPED else ""
    return f"if (profile::active) [[unlikely]] {{ {check}{wrapper}}} " if check or wrapper else ""


def trampoline(command: Command, original_commands: set[str], registry: Registry) -> str:
    parameters = ", ".join(parameter.declaration for parameter in command.parameters)
    arguments = ", ".join(argument.expression for argument in arguments_of(command, registry))
    source = "static_cast<Instance*>(nullptr)"
    if level_of(command) != "Global":
        source = f"objectOf({command.parameters[0].name})"
    report = f'reportException({source}, "{command.name}");'
    handler = {"VkResult": f"return {report}", "void": report}.get(command.result, f"{report} return {{}};")
    guard = "" if command.name.startswith(WITHOUT_ARITHMETIC) else "  const ExactFloatScope exact;\n"
    if command.parameters[0].type == "VkCommandBuffer":
        guard += f'  {source}->entryPoint = "{command.name}";\n'
    profiled = under_profile(command, arguments, command.name in original_commands or level_of(command) != "Device")
    return (f"VKAPI_ATTR {command.result} VKAPI_CALL {command.name}({parameters}) noexcept {{\n"
            f"  const HiddenFromRaceDetector hidden;\n{guard}"
            f"  try {{ {profiled}return {command.name[2:]}({arguments}); }} catch (...) {{ {handler} }}\n}}")


def table_row(name: str, requirement: Requirement, registry: Registry) -> str:
    command = registry.commands[registry.resolve(name)]
    extensions = ", ".join(f'"{extension}"' for extension in requirement.extensions)
    version = requirement.version.replace("VK_", "VK_API_")
    return (f'  {{"{name}", reinterpret_cast<PFN_vkVoidFunction>({command.name}), '
            f"EntryPoint::Level::{level_of(command)}, {version}, {{{extensions}}}}},")


def commands_of(requirements: list[Requirement], registry: Registry) -> list[Command]:
    names = {registry.resolve(name) for requirement in requirements for name in requirement.commands}
    return [registry.commands[name] for name in sorted(names)]


def header(requirements: list[Requirement], extensions: list[Extension], registry: Registry) -> list[str]:
    lines = ["#pragma once", '#include "icd/object.hpp"']
    for platform in sorted({extension.platform for extension in extensions} - {""}):
        lines += [f"#include <{PLATFORM_HEADERS[platform]}>", f"#include <vulkan/vulkan_{platform}.h>"]
    declarations = [declaration(command, registry) for command in commands_of(requirements, registry)]
    wrappers = [declaration(registry.commands[name], registry) for name in sorted(WRAPPED)]
    return [*lines, "namespace swivel::icd {", *declarations, "namespace profile {", *wrappers, "}", "}"]


def extension_list(level: str, extensions: list[Extension]) -> list[str]:
    rows = [f'    {{"{each.name}", {each.revision}}},' for each in extensions if each.level == level]
    return [f"std::span<const VkExtensionProperties> {level}Extensions() {{",
            "  static constexpr VkExtensionProperties kExtensions[] = {", *rows, "  };", "  return kExtensions;", "}"]


def source(requirements: list[Requirement], extensions: list[Extension], registry: Registry) -> list[str]:
    rows = sorted(table_row(name, requirement, registry)
                  for requirement in requirements for name in requirement.commands)
    original = {name for each in requirements if each.version == "VK_VERSION_1_0" and not each.extensions
                for name in each.commands}
    return [
        '#include "base/cpu.hpp"', '#include "icd/commands/command_buffer.hpp"', '#include "icd/dispatch.hpp"',
        '#include "icd/failure.hpp"', '#include "base/race_detector.hpp"', '#include "icd/profile/active.hpp"',
        '#include "generated/entry_points.hpp"', "namespace swivel::icd {", "namespace {",
        *(trampoline(command, original, registry) for command in commands_of(requirements, registry)),
        "const EntryPoint kEntryPoints[] = {", *rows, "};", "}",
        "std::span<const EntryPoint> entryPoints() { return kEntryPoints; }",
        *extension_list("instance", extensions), *extension_list("device", extensions), "}",
    ]
