"""The tables that icd/profile reads a Vulkan Profiles file with. They hold no pointers, so loading costs nothing."""

import re
from xml.etree.ElementTree import Element

from registry import VERSION, Registry, Requirement, Variable, is_vulkan
from structures import RENAMED

# Under a profile, the functions of these names in icd/profile stand in for the driver's.
WRAPPED = {f"vk{name}" for name in """
    AllocateMemory CmdBeginRendering CmdBindDescriptorSets CmdBlitImage CmdDispatch CmdDrawIndexedIndirect
    CmdDrawIndirect CmdSetLineWidth CreateBufferView CreateComputePipelines CreateDescriptorSetLayout CreateDevice
    CreateFramebuffer CreateGraphicsPipelines CreateImage CreatePipelineLayout CreateRayTracingPipelinesKHR
    CreateRenderPass CreateRenderPass2
    CreateSampler CreateShaderModule CreateSwapchainKHR DestroyDevice DestroySampler EnumerateDeviceExtensionProperties
    FreeMemory GetBufferMemoryRequirements GetBufferMemoryRequirements2 GetDeviceBufferMemoryRequirements
    GetPhysicalDeviceProperties GetPhysicalDeviceProperties2 GetPhysicalDeviceSurfaceCapabilitiesKHR
    GetPhysicalDeviceSurfaceCapabilities2KHR GetPhysicalDeviceSurfaceFormatsKHR GetPhysicalDeviceSurfaceFormats2KHR
    """.split()}

BOUNDS = {"max": "Most", "bits": "Most", "min": "Least", "bitmask": "Mask", "range": "Range"}
SCALARS = {"uint32_t": "Uint32", "VkBool32": "Uint32", "VkExtent2D": "Uint32", "int32_t": "Int32", "float": "Float",
           "uint64_t": "Uint64", "VkDeviceSize": "Uint64", "size_t": "Uint64"}
# The registry calls these limits, but they say how the device behaves, so another value would be untrue.
FACTS = re.compile(r"[sS]ubgroup(Size|s)$|(Descriptor|Data|Texel|Grid)Size$|SingleArray$|^timestampPeriod$")
ENUMERATIONS = {"VkFormat", "VkFormatFeatureFlagBits", "VkFormatFeatureFlagBits2", "VkQueueFlagBits",
                "VkResolveModeFlagBits", "VkSampleCountFlagBits", "VkShaderStageFlagBits", "VkSubgroupFeatureFlagBits"}


def table(row_type: str, function: str, rows: list[str]) -> list[str]:
    return [f"std::span<const {row_type}> {function}() {{", f"  static constexpr {row_type} kRows[] = {{",
            *(f"    {{{row}}}," for row in rows), "  };", "  return kRows;", "}"]


def limit_row(structure: str, structure_type: str, path: str, member: Variable) -> list[str]:
    bound = BOUNDS.get(member.limit_type.split(",")[0])
    scalar = "Uint32" if member.type.endswith("Flags") else SCALARS.get(member.type)
    if not bound or not scalar or FACTS.search(member.name) or (member.type == "VkBool32" and bound == "Least"):
        return []
    return [f'"{RENAMED.get(member.name, member.name)}", {structure_type}, offsetof({structure}, {path}), '
            f"sizeof({structure}::{path}), Scalar::{scalar}, Bound::{bound}"]


def limits(offered: list[Requirement], registry: Registry) -> list[str]:
    root = registry.structures["VkPhysicalDeviceProperties2"]
    members = [(root, f"properties.limits.{member.name}", member)
               for member in registry.structures["VkPhysicalDeviceLimits"].members]
    members += [(each, member.name, member) for each in registry.chained_structures(offered)
                if root.name in each.extends for member in each.payload]
    return [row for each, path, member in members for row in limit_row(each.name, each.structure_type, path, member)]


def enumerant_values(root: Element) -> dict[str, int]:
    owned = [(block, each) for block in root.findall("enums") if block.get("name") in ENUMERATIONS
             for each in block.findall("enum")]
    owned += [(owner, each) for owner in root.findall("feature") + root.findall("extensions/extension")
              if is_vulkan(owner) for each in owner.findall("require/enum") if each.get("extends") in ENUMERATIONS]
    values: dict[str, int] = {}
    for owner, each in owned:
        name = each.get("name", "")
        if position := each.get("bitpos"):
            values[name] = 1 << int(position)
        elif offset := each.get("offset"):
            values[name] = 10**9 + 1000 * (int(each.get("extnumber", owner.get("number", ""))) - 1) + int(offset)
        elif value := each.get("value"):
            values[name] = int(value, 0)
    aliases = {each.get("name", ""): each.get("alias", "") for _, each in owned}
    return values | {name: values[alias] for name, alias in aliases.items() if alias in values}


def api_version(name: str) -> str:
    found = VERSION.fullmatch(name.replace("VK_API_", "VK_"))
    return f"VK_API_VERSION_{found[1]}" if found else ""


def implied_features(offered: list[Requirement]) -> list[str]:
    rows = []
    for each in offered:
        extensions = ", ".join(f'"{name}"' for name in each.extensions)
        # Of several features that would each do, the first.
        rows += [f'"{names.split(",")[0]}", {api_version(each.version)}, {{{extensions}}}' for names in each.features]
    return rows


def enabler(enable: Element, values: dict[str, int]) -> str:
    if version := enable.get("version"):
        return f'Enabler::Version, "{version}", {api_version(version)}'
    if extension := enable.get("extension"):
        return f'Enabler::Extension, "{extension}", 0'
    if feature := enable.get("feature"):
        return f'Enabler::Feature, "{feature}", 0'
    return f'Enabler::Property, "{enable.get("member")}", {values.get(enable.get("value", ""), 1)}'


def capability_rules(offered: list[Requirement], registry: Registry, values: dict[str, int]) -> list[str]:
    """Only of the capabilities that Swivel could offer, since the SPIR-V headers may lack the others."""
    known = {registry.resolve(name) for each in offered for name in (*each.types, *each.extensions)}
    rows = []
    for capability in registry.root.findall("spirvcapabilities/spirvcapability"):
        name = capability.get("name")
        rows += [f'spv::Capability{name}, "{name}", {enabler(enable, values)}'
                 for enable in capability.findall("enable")
                 if enable.get("version") or known & {registry.resolve(each) for each in enable.attrib.values()}]
    return rows


def source(offered: list[Requirement], registry: Registry) -> list[str]:
    values = enumerant_values(registry.root)
    return ["#include <cstddef>", "#include <spirv/unified1/spirv.hpp>", '#include "icd/profile/tables.hpp"',
            "namespace swivel::icd::profile {",
            *table("Limit", "limitTable", limits(offered, registry)),
            *table("Enumerant", "enumerants", [f'"{name}", {value}U' for name, value in sorted(values.items())]),
            *table("ImpliedFeature", "impliedFeatures", implied_features(offered)),
            *table("CapabilityRule", "capabilityRules", capability_rules(offered, registry, values)), "}"]
