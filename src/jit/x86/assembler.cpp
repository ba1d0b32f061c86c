#include "jit/x86/assembler.hpp"

#include <algorithm>
#include <cstring>

#include "base/geometry.hpp"

namespace swivel::jit::x86 {
namespace {

// The seventh only aligns the stack, and so comes back in a register that nobody needs.
constexpr GeneralRegister kSaved[] = {kRbx, kRbp, kR12, kR13, kR14, kR15, kRcx};
constexpr uint32_t kJumpIfBytes = 6;

int bit(uint8_t number, int which) { return number >> which & 1; }
int modRm(int mode, int reg, int rm) { return mode << 6 | (reg & 7) << 3 | (rm & 7); }

// VEX has no 512-bit length. In the 0F map it ignores W, and has a shorter prefix without it.
Opcode vexFormOf(Opcode evex) {
  evex.encoding = Encoding::Vex;
  evex.length = std::min<uint8_t>(evex.length, 1);
  evex.wide &= evex.map != k0F;
  return evex;
}

}  // namespace

void Assembler::put(std::initializer_list<int> bytes) {
  for (const int byte : bytes) code_.push_back(uint8_t(byte));
}

void Assembler::putWord(uint32_t word) { put({int(word), int(word >> 8), int(word >> 16), int(word >> 24)}); }

void Assembler::addToWord(uint32_t at, uint32_t addend) {
  uint32_t word = 0;
  std::memcpy(&word, &code_[at], sizeof word);
  word += addend;
  std::memcpy(&code_[at], &word, sizeof word);
}

// These hold the high bits of the register numbers, which VEX and EVEX invert.
void Assembler::putPrefixes(const Opcode& opcode, const Fields& fields) {
  const std::optional<Location>& memory = fields.memory;
  const uint8_t index = memory ? memory->index.value_or(0) : 0;
  const int x = memory ? bit(index, 3) : bit(fields.rm, 4);
  const int b = memory ? memory->base != Location::kPool && bit(memory->base, 3) : bit(fields.rm, 3);
  const int rxb = bit(fields.reg, 3) << 2 | x << 1 | b;
  const int widthAndSource = opcode.wide << 7 | (~fields.vvvv & 15) << 3;
  switch (opcode.encoding) {
    case Encoding::Legacy:
      if (opcode.prefix != kNoPrefix) put({opcode.prefix == k66 ? 0x66 : 0xF3});
      // Even an empty REX prefix matters to a store of one byte.
      put({0x40 | opcode.wide << 3 | rxb});
      if (opcode.map == k0F) put({0x0F});
      break;
    case Encoding::Vex:
      if (opcode.map == k0F && !opcode.wide && rxb % 4 == 0) {
        put({0xC5, !bit(fields.reg, 3) << 7 | widthAndSource | opcode.length << 2 | opcode.prefix});
        break;
      }
      put({0xC4, (~rxb & 7) << 5 | opcode.map, widthAndSource | opcode.length << 2 | opcode.prefix});
      break;
    case Encoding::Evex:
      put({0x62, (~rxb & 7) << 5 | !bit(fields.reg, 4) << 4 | opcode.map, widthAndSource | 4 | opcode.prefix,
           fields.zeroing << 7 | opcode.length << 5 | !bit(fields.vvvv | index, 4) << 3 | fields.mask});
      break;
  }
}

void Assembler::putLocation(const Opcode& opcode, uint8_t reg, const Location& location) {
  if (location.base == Location::kPool) {
    put({modRm(0, reg, kRbp)});
    poolReferences_.push_back(size());
    // It counts from the end of the instruction.
    return putWord(location.displacement - (size() + sizeof(uint32_t) + opcode.has(kTakesImmediate)));
  }
  const int32_t unit = opcode.encoding == Encoding::Evex ? opcode.memoryBytes : 1;
  const int32_t units = location.displacement / unit;
  const bool isShort = units * unit == location.displacement && units == int8_t(units);
  const int mode = isShort ? 1 : 2;
  if (location.index || (location.base & 7) == kRsp) {
    put({modRm(mode, reg, kRsp), modRm(0, location.index.value_or(kRsp), location.base)});
  } else {
    put({modRm(mode, reg, location.base)});
  }
  isShort ? put({units}) : putWord(location.displacement);
}

void Assembler::emit(Opcode opcode, Fields fields) {
  if (opcode.encoding == Encoding::Evex && level_ != Isa::Avx512) opcode = vexFormOf(opcode);
  if (opcode.has(kVectorMask) && opcode.has(kTakesImmediate)) {
    fields.immediate = fields.mask << 4;
  } else if (opcode.has(kVectorMask)) {
    fields.vvvv = fields.mask;
  }
  putPrefixes(opcode, fields);
  put({opcode.code});
  fields.memory ? putLocation(opcode, fields.reg, *fields.memory) : put({modRm(3, fields.reg, fields.rm)});
  if (opcode.has(kTakesImmediate)) put({fields.immediate});
}

Location Assembler::addConstant(std::span<const std::byte> bytes, size_t alignment) {
  const size_t offset = alignUp(pool_.size(), alignment);
  pool_.resize(offset);
  pool_.insert(pool_.end(), bytes.begin(), bytes.end());
  return {Location::kPool, int32_t(offset)};
}

Label Assembler::newLabel() {
  labels_.push_back(0);
  return Label(labels_.size() - 1);
}

void Assembler::putReference(Label target) {
  jumps_.push_back({size(), target});
  putWord(-(size() + uint32_t{sizeof(uint32_t)}));
}

void Assembler::jump(Label target) {
  put({0xE9});
  putReference(target);
}

void Assembler::jumpIf(Condition condition, Label target) {
  put({0x0F, 0x80 + int(condition)});
  putReference(target);
}

void Assembler::undoJumpIf() {
  code_.resize(size() - kJumpIfBytes);
  jumps_.pop_back();
}

void Assembler::enter() {
  for (const GeneralRegister saved : kSaved) put({0x40 | bit(saved, 3), 0x50 + (saved & 7)});
}

uint32_t Assembler::leave(uint32_t result) {
  clearUpperHalves();
  put({0xB8});
  const uint32_t at = size();
  putWord(result);
  for (size_t i = std::size(kSaved); i-- > 0;) put({0x40 | bit(kSaved[i], 3), 0x58 + (kSaved[i] & 7)});
  put({0xC3});
  return at;
}

void Assembler::leaveToResume(uint32_t tag) {
  const uint32_t at = leave(tag);
  addToWord(at, size());
}

std::vector<uint8_t> Assembler::finish() {
  for (const Reference& jump : jumps_) addToWord(jump.at, labels_[jump.label]);
  code_.resize(alignUp<size_t>(size(), 64));
  for (const uint32_t at : poolReferences_) addToWord(at, size());
  const auto* constants = reinterpret_cast<const uint8_t*>(pool_.data());
  code_.insert(code_.end(), constants, constants + pool_.size());
  return std::move(code_);
}

}  // namespace swivel::jit::x86
