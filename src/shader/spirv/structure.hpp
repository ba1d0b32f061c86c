// A function's control-flow graph as a tree of the constructs that lane IR has.
#pragma once

#include "shader/spirv/module.hpp"

namespace swivel::shader::spirv {

// Whether a boolean holds, or a switch's selector is one of `literals`.
struct Condition {
  Id value = 0;
  bool negated = false;
  std::vector<uint64_t> literals;
};

struct Statement;
using Statements = std::vector<Statement>;

// Every path through a Scope or Loop ends in a Leave, Kill or Unreachable.
struct Statement {
  enum class Kind : uint8_t {
    Code,    // The phis and instructions of block `id`.
    Edge,    // Gives the phis of block `id` their values from block `from`.
    Result,  // The function is about to return the value `id`.
    If,
    Scope,    // Continues after `body` once that leaves scope number `id`.
    Loop,     // Repeats `body` until that leaves scope number `id`.
    Leave,    // Breaks to the end of scope number `id`.
    FallOut,  // A Leave that is at the end of its scope already.
    Kill,
    Unreachable,
  };
  Kind kind;
  uint32_t id = 0;
  // For a trace, it is also a Loop's header, and the block that a Kill or an If ends. A switch's first If has it.
  Id from = 0;
  Condition condition;
  Statements body;
  Statements otherwise;
};

struct StructuredFunction {
  Statements body;
  // For each scope, how many Leave statements name it.
  std::vector<uint32_t> leaveCounts;
  uint32_t resultCount = 0;
  uint32_t nesting = 0;
};

// Throws ShaderError if the branches, merges or phis are invalid. In a large function nothing else has checked them.
StructuredFunction structure(const Module& module, const Function& function);

}  // namespace swivel::shader::spirv
