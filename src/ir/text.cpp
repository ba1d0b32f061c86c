#include "ir/text.hpp"

#include <fmt/core.h>

namespace swivel::ir {
namespace {

std::string immediateText(uint64_t value) {
  const auto number = int64_t(value);
  return number > -4096 && number < 4096 ? fmt::format(" {}", number) : fmt::format(" {:#x}", value);
}

std::string instructionText(Instruction instruction) {
  const Op op = instruction.op;
  std::string text = nameOf(op);
  if (instruction.type != Type::Void) text += fmt::format(".{}", kTypeNames[size_t(instruction.type)]);
  for (const Id operand : operandsOf(instruction)) text += fmt::format(" %{}", operand);
  std::string attributes = instruction.bytes != 0 ? fmt::format(" bytes={}", instruction.bytes) : "";
  for (const Keyword& keyword : kKeywords) {
    const bool inFlags = keyword.flags != 0;
    if (keyword.op != op || (inFlags ? instruction.flags != keyword.flags : instruction.immediate != keyword.immediate))
      continue;
    attributes += fmt::format(" {}", keyword.word);
    instruction.flags -= keyword.flags;
    instruction.immediate -= keyword.immediate;
  }
  if (instruction.flags != 0) attributes += fmt::format(" flags={}", instruction.flags);
  if (op == Op::Break) {
    text += fmt::format(" @{}", instruction.immediate);
  } else if (op == Op::Read || op == Op::Write) {
    text += fmt::format(" ${}", instruction.immediate);
  } else if (instruction.immediate != 0 || op == Op::Constant || op == Op::Parameter) {
    text += immediateText(instruction.immediate);
  }
  return text + attributes;
}

}  // namespace

std::string toText(const Program& program) {
  std::string text = program.frameBytes != 0 ? fmt::format("frame {}\n", program.frameBytes) : "";
  for (size_t variable = 0; variable < program.variables.size(); ++variable)
    text += fmt::format("${} = variable.{}\n", variable, kTypeNames[size_t(program.variables[variable])]);
  size_t depth = 0;
  for (Id id = 0; id < program.instructions.size(); ++id) {
    const Instruction& instruction = program.instructions[id];
    if (closesRegion(instruction.op) && depth != 0) --depth;
    text.append(2 * depth, ' ');
    if (instruction.type != Type::Void) text += fmt::format("%{} = ", id);
    if (instruction.op == Op::Block || instruction.op == Op::Loop) text += fmt::format("@{} = ", id);
    text += instructionText(instruction) + '\n';
    if (opensRegion(instruction.op)) ++depth;
  }
  return text;
}

}  // namespace swivel::ir
