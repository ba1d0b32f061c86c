// What a checked routine carries beside each scalar of each value and variable.
#pragma once

#include <optional>

#include "shader/check/origin.hpp"
#include "shader/spirv/images.hpp"

namespace swivel::shader::checking {

// A part that is always zero folds away, and so costs nothing.
struct Shadow {
  // See origin.hpp.
  ir::UInt origin = 0U;
  // If `blame` is not zero, it is the origin of a RelaxedPrecision result that 16 bits have changed by more than
  // rounding, and `twin` is this value's bits at the other precision.
  ir::UInt blame = 0U;
  ir::UInt twin = 0U;
};
using Shadows = std::vector<Shadow>;

inline bool isKnownZero(ir::UInt value) { return spirv::Scalar(value).bits() == 0U; }
Shadow select(ir::Bool condition, const Shadow& a, const Shadow& b);
ir::UInt greatestOrigin(std::span<const Shadow> shadows);
// Makes each value at least as undefined as `origin`, which it was computed from.
Shadows dependingOn(ir::UInt origin, Shadows shadows);

// The shadows of a variable that belongs to one invocation, or of a phi.
class ShadowVariable {
 public:
  // An index that names no scalar.
  static constexpr uint32_t kNowhere = 1U << 30;

  ShadowVariable(uint32_t scalars, bool hasTwins, bool inFrame);

  void reset(const Shadow& initial) const;
  Shadows read(ir::UInt first, uint32_t count) const;
  void write(ir::UInt first, const Shadows& shadows) const;
  // The origins that such a write may change. None if they are in the frame.
  std::span<const ir::Variable<ir::UInt>> originsAt(ir::UInt first, size_t count) const;

 private:
  Shadow readOne(ir::UInt index) const;
  void writeOne(ir::UInt index, const Shadow& shadow) const;
  ir::Pointer rowOf(ir::UInt index, uint32_t plane) const;

  uint32_t scalars_;
  // One for each member of Shadow that is kept.
  uint32_t planes_;
  // Either of these holds one plane after another.
  std::vector<ir::Variable<ir::UInt>> registers_;
  ir::Address frame_;
};

// What is known of where a pointer leads.
struct Pointee {
  // 0 if it may be any of several, or none.
  spirv::Id variable = 0;
  // For a variable of the invocation's own.
  const ShadowVariable* shadows = nullptr;
  ir::UInt firstScalar;
  // An index on the way lay beyond an array of known length.
  ir::Bool isBeyondArray = false;
  std::optional<spirv::ImageUse> texel;
};

// As ValueTable. A pointer's shadows are those of its address.
class ShadowTable {
 public:
  explicit ShadowTable(const spirv::Module& module) : module_(module), entries_(module.idBound()) {}

  Shadows of(spirv::Id id) const;
  ir::UInt originOf(spirv::Id id) const { return greatestOrigin(of(id)); }
  Pointee pointeeOf(spirv::Id id) const;
  void set(spirv::Id id, Shadows shadows, Pointee pointee = {});
  // Gives all of its scalars one origin.
  void setAll(spirv::Id id, ir::UInt origin, Pointee pointee = {});
  void copy(spirv::Id to, spirv::Id from) { set(to, of(from), pointeeOf(from)); }

 private:
  struct Entry {
    Shadows shadows;
    Pointee pointee;
  };
  const spirv::Module& module_;
  spirv::IdMap<Entry> entries_;
};

}  // namespace swivel::shader::checking
