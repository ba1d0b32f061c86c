#define SPV_ENABLE_UTILITY_CODE
#include "shader/spirv/instruction.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"

namespace swivel::shader::spirv {

void Instruction::throwTooFewOperands() const {
  throw ShaderError(fmt::format("invalid SPIR-V: an instruction with opcode {} has too few operands", uint32_t(op)));
}

Instruction decode(Words words) {
  const Instruction whole{.op = opcodeOf(words), .operands = words.subspan(1)};
  bool hasResult = false;
  bool hasType = false;
  spv::HasResultAndType(whole.op, &hasResult, &hasType);
  return {whole.op, hasType ? whole[0] : 0, hasResult ? whole[hasType] : 0, whole.from(hasType + hasResult)};
}

std::string_view textOf(Words words) {
  const std::string_view bytes(reinterpret_cast<const char*>(words.data()), words.size_bytes());
  return bytes.substr(0, bytes.find('\0'));
}

Words forEachInstruction(Words module, FunctionRef<void(Words)> visit) {
  Words rest = module.subspan(std::min(kHeaderWords, module.size()));
  while (!rest.empty()) {
    const size_t length = rest[0] >> spv::WordCountShift;
    if (length == 0 || length > rest.size()) break;
    visit(rest.first(length));
    rest = rest.subspan(length);
  }
  return rest;
}

}  // namespace swivel::shader::spirv
