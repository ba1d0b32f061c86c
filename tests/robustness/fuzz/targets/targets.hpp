// The parsers that are fuzzed. The fuzzer program explores them, and fuzz_tests replays their seeds.
#pragma once

#include <random>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace swivel::fuzz {

struct Target {
  std::string_view name;
  // Inputs that the parser accepts.
  std::vector<std::string> (*seeds)();
  // Says whether the parser accepted the input. A fault is an exception, a crash or a sanitizer's report.
  bool (*run)(std::string_view input);
  // Null where changing bytes blindly works well enough.
  std::string (*mutate)(std::string_view input, std::mt19937& random) = nullptr;
};

Target spirvTarget();
Target cacheTarget();
Target dumpTarget();
Target settingsTarget();
Target profileTarget();

inline std::vector<Target> allTargets() {
  return {spirvTarget(), cacheTarget(), dumpTarget(), settingsTarget(), profileTarget()};
}

// For what must hold of whatever a parser gives.
inline void expect(bool holds, const char* claim) {
  if (!holds) throw std::logic_error(std::string("it is not true that ") + claim);
}

}  // namespace swivel::fuzz
