"""The overloads of deepen(), each of which gives a shallow copy its own copy of whatever it points to."""

from registry import Registry, Variable

# Which of their arrays are valid, or how long, depends on another member. recording/arena.cpp has them.
BY_HAND = {"VkWriteDescriptorSet", "VkAccelerationStructureBuildGeometryInfoKHR",
           "cmd::BuildAccelerationStructuresKHR", "cmd::BuildAccelerationStructuresIndirectKHR"}
# These may be wild unless another member says otherwise, and only their parents' chains are copied.
IGNORED = {"pQueueFamilyIndices"}
# The registry gives these lengths as formulas.
LENGTHS = {"pSampleMask": "(uint32_t(to.samples) + 31) / 32"}
# The registry gives these a stride.
STRIDED = {"pVertexInfo", "pIndexInfo"}
# Old Adreno headers swapped these two values. The layer never copies inheritance information.
SWAPPED_TYPES = {"VkRenderPassTransformBeginInfoQCOM":
                 "VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDER_PASS_TRANSFORM_INFO_QCOM"}


class DeepCopies:
    def __init__(self, registry: Registry, portable: set[str]) -> None:
        self._registry = registry
        self._portable = {registry.resolve(name) for name in portable}
        self._bodies: dict[str, list[str]] = {}
        self._chained: set[str] = set()

    def add(self, name: str, members: list[Variable]) -> None:
        self._bodies[name] = []
        # This also adds the members' structures, which those that are written by hand need too.
        body = [line for member in members if (line := self._statement(member, members))]
        if name not in BY_HAND:
            self._bodies[name] = body

    def add_structure(self, name: str) -> bool:
        """Says whether it is a structure that needs deepening."""
        name = self._registry.resolve(name)
        if name not in self._registry.structures:
            return False
        if name not in self._bodies:
            self.add(name, self._registry.structures[name].members)
            for each in self._registry.structures.values():
                if name in each.extends and each.name in self._portable:
                    self._chained.add(each.name)
                    self.add_structure(each.name)
        return name in BY_HAND or bool(self._bodies[name])

    def _statement(self, member: Variable, members: list[Variable]) -> str:
        own = f"to.{member.name}"
        if member.name == "pNext":
            return f"{own} = copyChain(arena, {own});"
        if member.type == "VkPipelineLayout":
            return f"arena.use({own});"
        if member.name in IGNORED:
            return ""
        is_deep = self.add_structure(member.type)
        if not member.is_pointer:
            return f"deepen(arena, {own});" if is_deep else ""
        if member.length == "null-terminated":
            return f"{own} = arena.text({own});"
        if member.name in STRIDED:
            return f"{own} = arena.strided({own}, to.{member.length}, to.stride);"
        if member.type == "void" and not member.length:
            # A checkpoint's marker is only a value.
            return "" if member.name == "pCheckpointMarker" else f'if ({own}) arena.refuse("{member.name}");'
        is_counted = any(each.name == member.length for each in members)
        count = LENGTHS.get(member.name, f"to.{member.length}" if is_counted else "" if member.length else "1")
        if not count or member.declaration.count("*") > 1 or member.type.startswith("Std"):
            return f'if ({own}) arena.refuse("{member.name}");'
        return f"{own} = arena.{'bytes' if member.type == 'void' else 'copy'}({own}, {count});"

    def declarations(self) -> list[str]:
        return [f"void deepen(Arena& arena, {name}& to);" for name, body in self._bodies.items()
                if body or name in BY_HAND]

    def definitions(self) -> list[str]:
        lines = []
        for name, body in self._bodies.items():
            if body:
                lines += [f"void deepen(Arena& arena, {name}& to) {{", *(f"  {line}" for line in body), "}"]
        lines += ["void* copyChain(Arena& arena, const void* chain) {", "  if (!chain) return nullptr;",
                  "  switch (const VkStructureType type = static_cast<const VkBaseInStructure*>(chain)->sType) {"]
        for name in sorted(self._chained):
            types = filter(None, (self._registry.structures[name].structure_type, SWAPPED_TYPES.get(name)))
            labels = " ".join(f"case {each}:" for each in types)
            lines.append(f"    {labels} return arena.copy(static_cast<const {name}*>(chain));")
        return [*lines, '    default: arena.refuse("a structure of type " + std::to_string(type)); return nullptr;',
                "  }", "}"]
