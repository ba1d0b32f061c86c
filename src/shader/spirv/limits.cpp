#include "shader/spirv/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "base/errors.hpp"

namespace swivel::shader::spirv {
namespace {

// Both the validator and the lowering walk types recursively, and visit a type once for each mention of it.
class TypeSurvey {
 public:
  void add(Words words) {
    switch (opcodeOf(words)) {
      case spv::OpTypeArray:
      case spv::OpTypeRuntimeArray:
      case spv::OpTypeStruct: return add(decode(words), 0);
      case spv::OpTypePointer: return add(decode(words), 1);
      default: break;
    }
  }

 private:
  struct Shape {
    uint32_t depth = 0;
    uint64_t size = 1;
  };

  void add(const Instruction& type, size_t firstInner) {
    Shape shape;
    for (const Id id : type.op == spv::OpTypeArray ? type.operands.first(type.size() != 0) : type.from(firstInner)) {
      const auto found = shapes_.find(id);
      const Shape inner = found == shapes_.end() ? Shape{} : found->second;
      shape.depth = std::max(shape.depth, inner.depth + 1);
      shape.size += inner.size;
    }
    checkAtMost("types within one another", shape.depth, kMaxTypeNesting);
    checkAtMost("members in one type, counting theirs too", shape.size, kMaxTypeSize);
    shapes_[type.result] = shape;
  }

  std::unordered_map<Id, Shape> shapes_;
};

}  // namespace

void checkAtMost(const char* things, uint64_t count, uint32_t limit) {
  if (count > limit) throw ShaderError(fmt::format("the shader is too large: it has over {} {}", limit, things));
}

void checkModuleSize(Words module) {
  checkAtMost("bytes without its debug information", module.size_bytes(), kMaxModuleBytes);
  size_t instructions = 0;
  TypeSurvey types;
  forEachInstruction(module, [&](Words instruction) {
    ++instructions;
    types.add(instruction);
  });
  checkAtMost("instructions", instructions, kMaxInstructions);
}

void checkNesting(uint32_t depth) {
  if (depth <= kMaxNesting) return;
  throw ShaderError(fmt::format("control flow and calls nest deeper than {}, or a function is recursive", kMaxNesting));
}

void checkValueSize(const Type& type) {
  // The second bound matters only to arrays of nearly nothing, such as empty structs.
  if (type.scalarCount <= kMaxScalars && type.partCount <= 4 * kMaxScalars) return;
  throw ShaderError(fmt::format("a value of type %{} has more than {} scalars or parts", type.id, kMaxScalars));
}

}  // namespace swivel::shader::spirv
