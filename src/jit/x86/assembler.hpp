// Encodes instructions whose registers have been chosen.
#pragma once

#include <initializer_list>
#include <optional>
#include <span>
#include <vector>

#include "base/cpu.hpp"
#include "jit/x86/opcodes.hpp"

namespace swivel::jit::x86 {

enum GeneralRegister : uint8_t { kRax, kRcx, kRdx, kRbx, kRsp, kRbp, kRsi, kRdi, kR12 = 12, kR13, kR14, kR15 };

struct Location {
  // As a base: the constants that follow the code.
  static constexpr uint8_t kPool = 0xff;

  uint8_t base = 0;
  int32_t displacement = 0;
  std::optional<uint8_t> index;
};

// Register numbers, by the field that they go in.
struct Fields {
  uint8_t reg = 0;
  uint8_t vvvv = 0;
  uint8_t rm = 0;
  // Takes the place of rm.
  std::optional<Location> memory;
  uint8_t mask = 0;
  bool zeroing = false;
  uint8_t immediate = 0;
};

using Label = uint32_t;

class Assembler {
 public:
  Assembler(Isa level, uint32_t labels) : level_(level), labels_(labels) {}

  void emit(Opcode opcode, Fields fields);
  // `alignment` is a power of two, 64 at most.
  Location addConstant(std::span<const std::byte> bytes, size_t alignment);

  Label newLabel();
  void place(Label label) { labels_[label] = size(); }
  void jump(Label target);
  void jumpIf(Condition condition, Label target);
  // Takes back the jumpIf() that is the last thing written.
  void undoJumpIf();

  // Saves the registers that the C calling convention wants kept.
  void enter();
  // Gives the offset of `result` in the code.
  uint32_t leave(uint32_t result);
  // Leaves with the offset of what is written next, plus `tag`.
  void leaveToResume(uint32_t tag);
  void clearUpperHalves() { put({0xC5, 0xF8, 0x77}); }

  uint32_t size() const { return uint32_t(code_.size()); }
  // The code and then its constants, for a 64-byte aligned address.
  std::vector<uint8_t> finish();

 private:
  struct Reference {
    uint32_t at;
    Label label;
  };

  void put(std::initializer_list<int> bytes);
  void putWord(uint32_t word);
  void addToWord(uint32_t at, uint32_t addend);
  void putPrefixes(const Opcode& opcode, const Fields& fields);
  void putLocation(const Opcode& opcode, uint8_t reg, const Location& location);
  void putReference(Label target);

  Isa level_;
  std::vector<uint8_t> code_;
  std::vector<std::byte> pool_;
  std::vector<uint32_t> labels_;
  std::vector<Reference> jumps_;
  std::vector<uint32_t> poolReferences_;
};

}  // namespace swivel::jit::x86
