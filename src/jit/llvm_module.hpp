// LLVM is an optional shared object beside the driver. Most processes never need it, so it is loaded on first use.
#pragma once

#include <string>

#include "jit/llvm_interface.hpp"

namespace swivel::jit {

struct LlvmModule {
  // Null if the module cannot be used.
  const optimizer::Compiler* compiler = nullptr;
  std::string path;
  // Why it cannot, as a sentence without its full stop.
  std::string problem;
  // The file is there but unusable, which is worth a warning. Leaving it out is a choice.
  bool isBroken = false;
};

// The first call loads it. Throws only std::bad_alloc.
const LlvmModule& llvmModule();

}  // namespace swivel::jit
