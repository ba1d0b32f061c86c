// libFuzzer's way in to the targets. Usage: fuzzer --TARGET [CORPUS_FOLDER | INPUT_FILE...] [LIBFUZZER_FLAG...]
#include <fmt/core.h>

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "tests/robustness/fuzz/targets/targets.hpp"

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t capacity);

namespace swivel::fuzz {
namespace {

Target target;
uint64_t runs = 0;
uint64_t acceptances = 0;
// The latest mutation's input, and its output once the parser has refused that.
std::string parent;
std::string refused;

struct Summary {
  ~Summary() { std::fprintf(stderr, "The parser accepted %" PRIu64 " of %" PRIu64 " inputs.\n", acceptances, runs); }
};

Target targetNamed(std::string_view flag) {
  std::string flags;
  for (const Target& each : allTargets()) {
    if (flag == fmt::format("--{}", each.name)) return each;
    flags += fmt::format("{}--{}", flags.empty() ? "" : " | ", each.name);
  }
  fmt::print(stderr, "Usage: fuzzer ({}) [CORPUS_FOLDER | INPUT_FILE...] [LIBFUZZER_FLAG...]\n", flags);
  std::exit(2);
}

void writeSeeds(const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  int number = 0;
  for (const std::string& seed : target.seeds()) std::ofstream(folder / fmt::format("seed-{}", ++number)) << seed;
}

std::string_view textOf(const uint8_t* data, size_t size) { return {reinterpret_cast<const char*>(data), size}; }

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  setenv("SWIVEL_CACHE", "off", 1);
  setenv("SWIVEL_LOG", "off", 1);
  target = targetNamed(*count > 1 ? (*arguments)[1] : "");
  if (*count > 2 && (*arguments)[2][0] != '-' && !std::filesystem::is_regular_file((*arguments)[2])) {
    writeSeeds((*arguments)[2]);
  }
  static const Summary summary;
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const bool accepted = target.run(textOf(data, size));
  ++runs;
  acceptances += accepted;
  refused = accepted ? "" : textOf(data, size);
  return 0;
}

// libFuzzer piles mutations up. Going back from each refused one keeps the pile among inputs that get far.
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t capacity, unsigned seed) {
  if (!target.mutate) return LLVMFuzzerMutate(data, size, capacity);
  if (textOf(data, size) != refused || parent.empty()) parent = textOf(data, size);
  std::mt19937 random(seed);
  const std::string child = target.mutate(parent, random).substr(0, capacity);
  std::copy(child.begin(), child.end(), data);
  return child.size();
}

}  // namespace swivel::fuzz
