#pragma once

#include <string>
#include <vector>

#include "transfer/jobs.hpp"

namespace swivel::test {

// The tuned kernels of each CPU level that this machine runs, with and without streaming stores.
inline std::vector<transfer::Method> tunedMethods() {
  std::vector<transfer::Method> methods;
  for (const Target& target : kTargets) {
    if (target.isa > supportedIsa()) break;
    methods.push_back({.target = target, .streamingBytes = 0});
    methods.push_back({.target = target, .streamingBytes = SIZE_MAX});
  }
  return methods;
}

inline std::string describe(const transfer::Method& method) {
  return std::string(nameOf(method.target.isa)) + (method.streamingBytes == 0 ? ", streaming" : "");
}

}  // namespace swivel::test
