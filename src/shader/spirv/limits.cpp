#include "shader/spirv/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "base/errors.hpp"

namespace swivel::shader::spirv {
namespace {

struct TreeSize {
  uint32_t depth = 0;
  uint64_t size = 1;
};

// Both the validator and the lowering walk types recursively, and visit a type once for each mention of it.
void checkTypeSize(const Instruction& type, std::unordered_map<Id, TreeSize>& earlier) {
  const size_t firstInner = type.op == spv::OpTypePointer ? 1 : 0;
  TreeSize tree;
  for (const Id id : type.op == spv::OpTypeArray ? type.operands.first(type.size() != 0) : type.from(firstInner)) {
    const auto found = earlier.find(id);
    const TreeSize inner = found == earlier.end() ? TreeSize{} : found->second;
    tree.depth = std::max(tree.depth, inner.depth + 1);
    tree.size += inner.size;
  }
  checkAtMost("levels of nested types", tree.depth, kMaxTypeNesting);
  checkAtMost("members in one type, including nested ones", tree.size, kMaxTypeSize);
  earlier[type.result] = tree;
}

}  // namespace

void checkAtMost(const char* things, uint64_t count, uint32_t limit) {
  if (count > limit) throw ShaderError(fmt::format("the shader is too large: it has over {} {}", limit, things));
}

void checkModuleSize(Words module) {
  checkAtMost("bytes without its debug information", module.size_bytes(), kMaxModuleBytes);
  size_t instructions = 0;
  std::unordered_map<Id, TreeSize> types;
  forEachInstruction(module, [&](Words instruction) {
    ++instructions;
    const spv::Op op = opcodeOf(instruction);
    if (op == spv::OpTypeArray || op == spv::OpTypeRuntimeArray || op == spv::OpTypeStruct || op == spv::OpTypePointer)
      checkTypeSize(decode(instruction), types);
  });
  checkAtMost("instructions", instructions, kMaxInstructions);
}

void checkNesting(uint32_t depth) {
  if (depth <= kMaxNesting) return;
  throw ShaderError(fmt::format("control flow and calls nest deeper than {}, or a function is recursive", kMaxNesting));
}

void checkValueSize(const Type& type) {
  // The second bound matters only to arrays whose elements have few or no scalars, such as empty structs.
  if (type.scalarCount <= kMaxScalars && type.partCount <= 4 * kMaxScalars) return;
  throw ShaderError(fmt::format("a value of type %{} has more than {} scalars or parts", type.id, kMaxScalars));
}

}  // namespace swivel::shader::spirv
