// A routine as x86-64 instructions on virtual registers.
#pragma once

#include <map>
#include <unordered_map>

#include "ir/step.hpp"
#include "jit/x86/assembler.hpp"

namespace swivel::jit::x86 {

enum class Bank : uint8_t { General, Vector, Mask };

// A virtual register: an index into Listing::registers.
using Reg = uint32_t;
inline constexpr Reg kNoReg = 0;
// Points just past the call's frame, at the work area. Spilled registers follow that.
inline constexpr Reg kWorkArea = 1;
inline constexpr Reg kArguments = 2;

// Places in the work area, each free again after the lane IR instruction that uses it.
inline constexpr int32_t kCallWords = 0;
inline constexpr int32_t kStepRegisters = 64;
inline constexpr int32_t kLaneAddresses = kStepRegisters;
inline constexpr int32_t kLaneValues = kLaneAddresses + ir::kWideRegisterBytes;
inline constexpr int32_t kSink = kLaneValues + ir::kRegisterBytes;
inline constexpr int32_t kWorkAreaBytes = kStepRegisters + ir::kLoneStepBytes;

struct Address {
  Reg base = kNoReg;
  int32_t displacement = 0;
  Reg index = kNoReg;
};

// Under AVX2, whether a line works on lanes 0 to 7 alone, or on 8 to 15 alone.
enum class Half : uint8_t { Neither, Lower, Upper };

// A machine instruction, or a pseudo-instruction such as a label.
struct Line {
  enum class Kind : uint8_t {
    Instruction,
    Copy,  // Of `previous`.
    Take,  // As Copy, and the source is not read again before it is written.
    Label,
    Loop,  // A label that one later Jump comes back to.
    Jump,
    Branch,  // If the Condition in `immediate` holds.
    Call,    // Of the host function at kCallWords, with the three words after it.
    Yield,
    Return,
    Barrier,  // No code, but no line may move past it.
  };

  Opcode opcode;
  // With one operand, an instruction takes it as `second`, unless it is stored or the opcode has kResultInRm.
  Reg first = kNoReg;
  Reg second = kNoReg;
  uint8_t immediate = 0;
  // What the result's register holds beforehand.
  Reg previous = kNoReg;
  Reg mask = kNoReg;
  bool zeroing = false;
  // If it has a base, it takes the place of `second`.
  Address address;
  Reg result = kNoReg;
  Kind kind = Kind::Instruction;
  Half half = Half::Neither;
  Label label = 0;

  std::array<Reg, 6> inputs() const { return {first, second, previous, mask, address.base, address.index}; }
};

using Words = ir::Lanes<uint32_t>;

class Listing {
 public:
  static constexpr uint32_t kNone = ~0U;
  struct Register {
    Bank bank = Bank::General;
    // Only variables are written more than once.
    bool isVariable = false;
    // An index into `constants`, or else into `lines`.
    uint32_t constant = kNone;
    uint32_t definition = kNone;
  };

  explicit Listing(Isa target) : level(target) {}

  // Each of these adds the line, with a new register for its result.
  Reg define(Bank bank, Line line);
  Reg general(const Line& line) { return define(Bank::General, line); }
  Reg vector(const Line& line) { return define(Bank::Vector, line); }
  Reg mask(const Line& line) { return define(Bank::Mask, line); }
  void add(const Line& line) { lines.emplace_back(line).half = half; }

  Reg newVariable(Bank bank) { return newRegister({.bank = bank, .isVariable = true}); }
  Bank bankOf(Reg reg) const { return registers[reg].bank; }
  // Null for constants and variables. Valid until the next line is added.
  const Line* definitionOf(Reg reg) const;

  // In a vector, the 64 bits are repeated.
  Reg constant(Bank bank, uint64_t bits);
  Reg splat(uint64_t bits, bool wide = false) { return constant(Bank::Vector, wide ? bits : bits << 32 | bits); }
  template <typename WordOf>
  Reg table(WordOf wordOf) {
    Words words;
    for (uint32_t lane = 0; lane < ir::kLanes; ++lane) words[lane] = wordOf(lane);
    Reg& known = tables_[words];
    return known != kNoReg ? known : known = newConstant(Bank::Vector, words);
  }

  // Any displacement will do.
  Address addressOf(Reg base, uint64_t displacement, Reg index = kNoReg);

  uint32_t vectorBytes() const { return level == Isa::Avx512 ? 64 : 32; }

  Isa level;
  // Given to the lines that are added.
  Half half = Half::Neither;
  std::vector<Line> lines;
  std::vector<Register> registers{kArguments + 1};
  std::vector<Words> constants;
  uint32_t labels = 0;

 private:
  Reg newRegister(Register description);
  Reg newConstant(Bank bank, const Words& words);

  std::array<std::unordered_map<uint64_t, Reg>, 3> repeated_;
  std::map<Words, Reg> tables_;
};

}  // namespace swivel::jit::x86
