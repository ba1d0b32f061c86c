// Places that belong to one invocation, addressed by scalar rather than by byte.
#pragma once

#include "shader/spirv/place.hpp"

namespace swivel::shader::spirv {

// The scalars ("cells") of a variable that has no address.
class Cells {
 public:
  virtual ~Cells() = default;
  // `position` is null except for the interpolation functions.
  virtual Scalar read(uint32_t index, const InputPosition* position) const = 0;
  virtual void write(uint32_t index, Scalar value, ir::Bool where) = 0;
};

// Cells that are lane IR variables.
class Registers final : public Cells {
 public:
  explicit Registers(const Type& type);

  Scalar read(uint32_t index, const InputPosition* position = nullptr) const override;
  void write(uint32_t index, Scalar value, ir::Bool where) override;
  Scalars readAll() const;
  void writeAll(ScalarSpan value);

 private:
  struct Register {
    ir::Type carrier;
    uint32_t variable;
    // Holds the value itself when it is a build-time constant (the carrier is Void).
    Scalar known;
  };
  std::vector<Register> registers_;
};

// A dynamic index becomes a chain of selects over every cell that it could name.
PlacePtr cellPlace(const Type& type, std::shared_ptr<Cells> cells);

// A variable in the routine's stack frame, in structure-of-arrays layout: one row of lanes for each scalar, so that a
// uniform index is a plain vector access.
class FrameVariable {
 public:
  explicit FrameVariable(const Type& type);
  // A variable that only ever holds `constant`. All lanes share one copy, and its place ignores stores.
  FrameVariable(const Type& type, ScalarSpan constant);

  PlacePtr place() const;
  // Initialises the variable, to zero if `value` is empty.
  void reset(ScalarSpan value) const;

  struct Rows {
    ir::Pointer first;
    uint32_t cellBytes;
    bool isTable;
    uint32_t pitch() const { return isTable ? cellBytes : cellBytes * ir::kLanes; }
  };

 private:
  const Type& type_;
  Rows rows_;
};

}  // namespace swivel::shader::spirv
