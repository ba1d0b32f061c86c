#include "jit/x86/listing.hpp"

namespace swivel::jit::x86 {

Reg Listing::newRegister(Register description) {
  registers.push_back(description);
  return Reg(registers.size() - 1);
}

Reg Listing::newConstant(Bank bank, const Words& words) {
  constants.push_back(words);
  return newRegister({.bank = bank, .constant = uint32_t(constants.size() - 1)});
}

Reg Listing::define(Bank bank, Line line) {
  line.result = newRegister({.bank = bank, .definition = uint32_t(lines.size())});
  add(line);
  return line.result;
}

const Line* Listing::definitionOf(Reg reg) const {
  return registers[reg].definition == kNone ? nullptr : &lines[registers[reg].definition];
}

Reg Listing::constant(Bank bank, uint64_t bits) {
  Reg& known = repeated_[size_t(bank)][bits];
  if (known != kNoReg) return known;
  Words words;
  for (uint32_t lane = 0; lane < ir::kLanes; ++lane) words[lane] = uint32_t(bits >> lane % 2 * 32);
  return known = newConstant(bank, words);
}

Address Listing::addressOf(Reg base, uint64_t displacement, Reg index) {
  if (int64_t(displacement) == int32_t(displacement)) return {base, int32_t(displacement), index};
  const Reg addend = constant(Bank::General, displacement);
  return {general({.opcode = widened(gpr::kAdd), .second = addend, .previous = base}), 0, index};
}

}  // namespace swivel::jit::x86
