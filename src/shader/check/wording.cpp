#include "shader/check/wording.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "shader/check/domains.hpp"
#include "shader/check/glsl_line.hpp"
#include "shader/check/origin.hpp"
#include "shader/spirv/atomics.hpp"
#include "shader/spirv/pointers.hpp"

namespace swivel::shader::checking {
namespace {

using spirv::Id;
using spirv::Instruction;
using spirv::Site;

struct Advice {
  const char* kind;
  const char* fix;
};

Advice adviceFor(Cause cause) {
  switch (cause) {
    case Cause::MadeNan: return {"nan-output", "guard the division or normalize() against zero"};
    case Cause::MediumpPrecision: return {"mediump-precision", "make it highp, or bring it near zero in highp first"};
    case Cause::MediumpOverflow: return {"mediump-overflow", "make it highp, or scale it down in highp first"};
    case Cause::Domain: return {"outside-domain", "clamp the argument, or select another value where it is outside"};
    case Cause::InactiveLane:
      return {"inactive-lane", "do it where all the invocations that it reads are active, and assume no subgroup size"};
    case Cause::StaleOutput: return {"uninitialised-variable", "write every output again before each EmitVertex()"};
    case Cause::UninitialisedWorkgroup:
      return {"uninitialised-workgroup-memory", "write it and call barrier() before the read"};
    case Cause::AttributeOutOfRange:
      return {"out-of-range", "check the draw's counts, offsets and indices against the vertex buffer's size"};
    case Cause::WriteBeyondArray:
    case Cause::IndexOutOfRange: return {"out-of-range", "clamp the index; no robustness feature covers this array"};
    case Cause::ReadOutOfRange:
    case Cause::WriteOutOfRange: return {"out-of-range", "test the index against the size, or enable robust access"};
    case Cause::WorkgroupRace: return {"workgroup-race", "call barrier() between the two, or make both atomic"};
    case Cause::WildAddress:
      return {"wild-address", "check where the address comes from, its offset, and that its buffer still exists"};
    default: return {"uninitialised-variable", "give it a value on every path before it is read"};
  }
}

bool accessesPointer(const Instruction& instruction) {
  return instruction.op == spv::OpLoad || instruction.op == spv::OpStore || instruction.op == spv::OpCopyMemory ||
         spirv::isAtomic(instruction.op);
}

const char* verbOf(const Instruction& access) {
  if (spirv::isAtomic(access.op)) return "an atomic on";
  return access.op == spv::OpLoad ? "a read of" : "a write to";
}

}  // namespace

Wording::Wording(const ShaderSource& source)
    : words_(source.spirv.begin(), source.spirv.end()),
      stage_(source.stage),
      entryPoint_(source.entryPoint),
      moduleName_(source.debugName) {}

const spirv::SourceMap& Wording::map() { return map_ ? *map_ : map_.emplace(words_); }

// The variable or parameter that it accesses, or 0.
Id Wording::variableOf(const Instruction& instruction) {
  for (const Instruction* at = &instruction; at != nullptr;) {
    if (spirv::isVariable(at->op) || at->op == spv::OpFunctionParameter) return at->result;
    const auto chain = spirv::accessChainOf(at->op);
    const bool usesImage = at->op >= spv::OpSampledImage && at->op <= spv::OpImage;
    if (!chain && !accessesPointer(*at) && !usesImage && at->op != spv::OpImageTexelPointer) break;
    at = map().definitionOf((*at)[chain ? chain->base() : 0]);
  }
  return 0;
}

// A block without an instance name goes by its type's.
std::string Wording::nameOfVariable(const Instruction& instruction) {
  const Id variable = variableOf(instruction);
  if (variable == 0) return "memory";
  std::string name = map().names().of(variable);
  const Instruction* pointer = map().definitionOf(map().definitionOf(variable)->type);
  if (name.empty() && pointer->op == spv::OpTypePointer) name = map().names().of((*pointer)[1]);
  return name.empty() ? fmt::format("'_{}'", variable) : "'" + name + "'";
}

// A declaration has no useful line.
size_t Wording::indexToShow(Site site, bool isCulprit) {
  const std::span<const Instruction> all = map().instructions();
  const size_t index = map().indexOf(site);
  if (all[index].op != spv::OpVariable) return index;
  std::vector<bool> derived(map().idBound());
  derived[all[index].result] = true;
  size_t shown = index;
  for (size_t at = index; at < all.size(); ++at) {
    const auto chain = spirv::accessChainOf(all[at].op);
    if (chain) derived[all[at].result] = derived[all[at][chain->base()]];
    if (all[at].op != (isCulprit ? spv::OpLoad : spv::OpStore) || !derived[all[at][0]]) continue;
    shown = at;
    if (isCulprit) break;
  }
  // An output may never be read.
  return isCulprit && shown == index ? indexToShow(site, false) : shown;
}

check::ShaderPlace Wording::placeOf(Site site, bool isCulprit) {
  const size_t index = indexToShow(site, isCulprit);
  std::optional<spirv::SourceLine> line = map().lineOf(index);
  if (!line) line = glslLineOf(words_, stage_, entryPoint_, index);
  if (!line) line = {.text = fmt::format("SPIR-V instruction %{}", map().instructions()[index].result)};
  return {nameOfStage(stage_), line->file, line->number, line->text};
}

std::string Wording::describeUse(Site site) {
  const Instruction& use = instructionAt(site);
  if (use.op == spv::OpVariable) {
    const std::string name = nameOfVariable(use);
    return name == "'gl_PerVertex'" ? "the position or another built-in output" : "the output " + name;
  }
  if (use.op == spv::OpSetMeshOutputsEXT) return "the count of vertices or of primitives";
  if (use.op == spv::OpEmitMeshTasksEXT) return "the count of mesh workgroups";
  if (variableOf(use) == 0) return accessesPointer(use) ? "memory" : "the condition of a discard";
  const uint32_t line = placeOf(site).line;
  return nameOfVariable(use) + (line != 0 ? fmt::format(" on line {}", line) : "");
}

std::string Wording::subjectOf(uint32_t origin) {
  const Instruction& culprit = instructionAt(siteOf(origin));
  const bool isVariable = culprit.op == spv::OpVariable;
  switch (causeOf(origin)) {
    case Cause::MadeNan: return "a NaN";
    case Cause::MediumpPrecision: return "a mediump value that 16 bits change grossly";
    case Cause::MediumpOverflow: return "a mediump value that overflows 16 bits";
    case Cause::Domain: return std::string("the result of ") + domainOf(culprit)->violation;
    case Cause::InactiveLane: return "a value from an invocation that is inactive or does not exist";
    case Cause::StaleOutput: return "a value that an earlier EmitVertex() left undefined";
    case Cause::UninitialisedWorkgroup: return "a part of " + nameOfVariable(culprit) + " that nothing has written";
    case Cause::IndexOutOfRange: return "an element beyond the end of " + nameOfVariable(culprit);
    case Cause::AttributeOutOfRange: return nameOfVariable(culprit) + ", read beyond the end of its vertex buffer,";
    case Cause::ReadOutOfRange: return "a read outside " + nameOfVariable(culprit);
    default: return isVariable ? "the uninitialised value of " + nameOfVariable(culprit) : "an uninitialised value";
  }
}

std::string Wording::textOf(uint32_t origin, Site related) {
  const Instruction& culprit = instructionAt(siteOf(origin));
  switch (causeOf(origin)) {
    case Cause::WildAddress: return fmt::format("{} a device address that lies in no buffer", verbOf(culprit));
    case Cause::WriteOutOfRange:
      return "a write lies outside " + nameOfVariable(culprit) + ", and robust access is off";
    case Cause::WriteBeyondArray: return "a write lies beyond the end of " + nameOfVariable(culprit);
    case Cause::WorkgroupRace: {
      const std::string other =
          related == 0 ? "an access"
                       : fmt::format("{} it on line {}", verbOf(instructionAt(related)), placeOf(related).line);
      return fmt::format("no barrier orders {} {} and {} by another invocation", verbOf(culprit),
                         nameOfVariable(culprit), other);
    }
    case Cause::UnwrittenOutput:
      if (siteOf(origin) == related)
        return "some path leaves " + describeUse(related) + " unwritten, or reads it too early";
      [[fallthrough]];
    default: return fmt::format("{} reaches {}", subjectOf(origin), describeUse(related));
  }
}

check::Finding Wording::findingFor(uint32_t origin, Site related) {
  // A NaN may come from anywhere, and an OpUndef has no line.
  const bool hasPlace = siteOf(origin) != 0 && instructionAt(siteOf(origin)).op != spv::OpUndef;
  const Site site = hasPlace ? siteOf(origin) : related;
  const Advice advice = adviceFor(causeOf(origin));
  check::Finding finding{
      .kind = advice.kind, .text = textOf(origin, related), .fix = advice.fix, .shader = placeOf(site, hasPlace)};
  if (!moduleName_.empty()) finding.objects.push_back({"VkShaderModule", moduleName_});

  // A line's instructions give one finding, and so do the two orders of a race.
  const uint32_t line = finding.shader.line != 0 ? finding.shader.line : site;
  const uint32_t other = causeOf(origin) == Cause::WorkgroupRace && related != 0 ? placeOf(related).line : line;
  const uint64_t hash = digestOfBytes(words_.data(), words_.size() * sizeof(uint32_t)).low;
  finding.key =
      fmt::format("{:016x} {} {} {}", hash, finding.shader.file, std::min(line, other), std::max(line, other));
  return finding;
}

}  // namespace swivel::shader::checking
