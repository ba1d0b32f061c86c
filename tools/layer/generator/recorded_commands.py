"""Each vkCmd* as a structure of its arguments, with the hook that keeps it and the call that replays it."""

import re

from registry import Command, Registry, Variable

SETS_STATE = re.compile(r"vkCmd(Bind|Push|Set(?!Event|Checkpoint|Performance))")
# The arguments that say which part of the state a command sets.
SELECTS_STATE = re.compile(r"first\w+|\w+Count|pipelineBindPoint|layout|stageFlags|faceMask|set")


def array_length(parameter: Variable) -> int:
    found = re.search(r"\[(\d+)]", parameter.declaration)
    return int(found[1]) if found else 0


def member(parameter: Variable) -> str:
    length = array_length(parameter)
    return f"std::array<{parameter.type}, {length}> {parameter.name}" if length else parameter.declaration


def declarations(commands: list[Command]) -> list[str]:
    lines = ["enum class Id {", *(f"  {each.name[5:]}," for each in commands), "};", "namespace cmd {"]
    for each in commands:
        members = "".join(f" {member(parameter)};" for parameter in each.parameters[1:])
        lines.append(f"struct {each.name[5:]} {{ static constexpr Id kId = Id::{each.name[5:]};{members} }};")
    return [*lines, "}"]


def hook(command: Command) -> str:
    def initialiser(each: Variable) -> str:
        elements = ", ".join(f"{each.name}[{index}]" for index in range(array_length(each)))
        return f"{{{elements}}}" if elements else each.name

    parameters = ", ".join(each.declaration for each in command.parameters)
    kept = ", ".join(map(initialiser, command.parameters[1:]))
    arguments = ", ".join(each.name for each in command.parameters)
    return (f"VKAPI_ATTR {command.result} VKAPI_CALL {command.name}({parameters}) {{\n"
            f"  keep(commandBuffer, cmd::{command.name[5:]}{{{kept}}});\n"
            f"  return deviceOf(commandBuffer).vk.{command.name[2:]}({arguments});\n}}")


def case(command: Command, statement: str) -> str:
    name = command.name[5:]
    return f"    case Id::{name}: {{ [[maybe_unused]] const auto& a = command.as<cmd::{name}>(); {statement} }}"


def replay_case(command: Command) -> str:
    arguments = "".join(f", a.{each.name}{'.data()' if array_length(each) else ''}" for each in command.parameters[1:])
    return case(command, f"vk.{command.name[2:]}(commands{arguments}); return;")


def selectors(command: Command, variables: list[Variable], prefix: str, registry: Registry) -> list[str]:
    result = []
    for each in variables:
        is_range = "PushConstants" in command.name and each.name in ("offset", "size")
        if not each.is_pointer and (is_range or SELECTS_STATE.fullmatch(each.name)):
            result.append(f"uint64_t({prefix}{each.name})")
        elif each.is_pointer and each.optional:
            result.append(f"uint64_t({prefix}{each.name} != nullptr)")
        elif each.is_pointer and not each.length and (inner := registry.structures.get(registry.resolve(each.type))):
            result += selectors(command, inner.members, f"{prefix}{each.name}->", registry)
    return result


def slot_case(command: Command, registry: Registry) -> str:
    values = ["uint64_t(command.id)", *selectors(command, command.parameters[1:], "a.", registry)]
    return case(command, f"return {{{', '.join(values)}}};")


def definitions(commands: list[Command], registry: Registry) -> list[str]:
    return [
        "namespace {", *map(hook, commands), "}",
        "Hooks commandHooks() {", "  static const Hook kHooks[] = {",
        *(f'    {{"{each.name}", reinterpret_cast<PFN_vkVoidFunction>({each.name})}},' for each in commands),
        "  };", "  return kHooks;", "}",
        "const char* nameOf(Id id) { return commandHooks()[size_t(id)].name; }",
        "void record(const Command& command, const DeviceTable& vk, VkCommandBuffer commands) {",
        "  switch (command.id) {", *map(replay_case, commands), "  }", "}",
        "std::vector<uint64_t> stateSetBy(const Command& command) {", "  switch (command.id) {",
        *(slot_case(each, registry) for each in commands if SETS_STATE.match(each.name)),
        "    default: return {};", "  }", "}",
    ]
