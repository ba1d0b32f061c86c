"""Code that handles structures by their sType."""

from registry import Registry, Requirement, Structure

# Members that were renamed when they were promoted to VkPhysicalDeviceVulkan11Properties.
RENAMED = {"supportedStages": "subgroupSupportedStages", "supportedOperations": "subgroupSupportedOperations",
           "quadOperationsInAllStages": "subgroupQuadOperationsInAllStages"}


def structure_types(registry: Registry) -> list[str]:
    portable = [requirement for requirement in registry.requirements
                if not any(name in registry.extensions and registry.extensions[name].platform
                           for name in requirement.extensions[:1])]
    rows = [f"template <> inline constexpr VkStructureType kStructureType<{each.name}> = {each.structure_type};"
            for each in registry.chained_structures(portable)]
    return ["#pragma once", "#include <vulkan/vulkan_core.h>", "namespace swivel::icd {",
            "template <typename T> inline constexpr VkStructureType kStructureType = T::kHasNoStructureType;",
            *rows, "}"]


def copy_case(structure: Structure, sources: dict[str, str]) -> list[str]:
    """The case that fills a structure from the core ones. Empty unless they hold all of its members."""
    # An array and its count are the application's, and are filled by hand.
    arrays = {name for member in structure.payload if member.is_pointer for name in (member.name, member.length)}
    names = [(each.name, RENAMED.get(each.name, each.name)) for each in structure.payload if each.name not in arrays]
    if not names or not all(core in sources for _, core in names):
        return []
    copies = [f"      std::memcpy(&to.{own}, &{sources[core]}.{core}, sizeof to.{own});" for own, core in names]
    return [f"    case {structure.structure_type}: {{",
            f"      auto& to = reinterpret_cast<{structure.name}&>(out);", *copies, "      return true;", "    }"]


def fill_function(structures: list[Structure], registry: Registry) -> list[str]:
    sources = {member.name: f"core.vulkan{version}" for version in ("11", "12", "13", "14")
               for member in registry.structures[f"VkPhysicalDeviceVulkan{version}Properties"].payload}
    cases = [line for each in structures if "VkPhysicalDeviceProperties2" in each.extends
             for line in copy_case(each, sources)]
    return ["bool fillFromCore(VkBaseOutStructure& out, const CoreProperties& core) {", "  switch (out.sType) {",
            *cases, "    default: return false;", "  }", "}"]


def feature_names(structures: list[Structure], registry: Registry) -> list[str]:
    lines = ["std::span<const char* const> featureNames(VkStructureType type) {", "  switch (type) {"]
    layouts = {each.structure_type: each.payload for each in structures if "VkPhysicalDeviceFeatures2" in each.extends}
    layouts["VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2"] = registry.structures["VkPhysicalDeviceFeatures"].members
    for structure_type, members in layouts.items():
        names = ", ".join(f'"{member.name}"' for member in members)
        lines.append(f"    case {structure_type}: {{ static const char* const k[] = {{{names}}}; return k; }}")
    return lines + ["    default: return {};", "  }", "}"]


def capabilities(requirements: list[Requirement], registry: Registry) -> list[str]:
    structures = registry.chained_structures(requirements)
    return ["#include <cstring>", '#include "icd/objects/capabilities.hpp"', "namespace swivel::icd {",
            *fill_function(structures, registry), *feature_names(structures, registry), "}"]
