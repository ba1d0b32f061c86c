#include "tools/lib/scenes/harness/spirv.hpp"

#include <utility>

namespace swivel::render {
namespace {

constexpr size_t kHeaderWords = 5;

client::Spirv withModesOf(const client::Spirv& code, const client::Spirv& donor) {
  client::Spirv result(code.begin(), code.begin() + kHeaderWords);
  for (const Instruction instruction : instructionsOf(code)) {
    if (opcodeOf(instruction) == spv::OpExecutionMode) continue;
    result.insert(result.end(), instruction.begin(), instruction.end());
    if (opcodeOf(instruction) != spv::OpEntryPoint) continue;
    const uint32_t entryPoint = instruction[2];
    for (const Instruction mode : instructionsOf(donor)) {
      if (opcodeOf(mode) == spv::OpExecutionMode) result.insert(result.end(), mode.begin(), mode.end())[1] = entryPoint;
    }
  }
  return result;
}

}  // namespace

std::vector<Instruction> instructionsOf(const client::Spirv& code) {
  std::vector<Instruction> instructions;
  for (size_t start = kHeaderWords; start < code.size(); start += instructions.back().size()) {
    instructions.emplace_back(&code[start], code[start] >> spv::WordCountShift);
  }
  return instructions;
}

void swapExecutionModes(client::Spirv& first, client::Spirv& second) {
  const client::Spirv original = std::exchange(first, withModesOf(first, second));
  second = withModesOf(second, original);
}

}  // namespace swivel::render
