// Which invocation holds which element of a cooperative matrix, and how they see each other's.
#pragma once

#include <map>

#include "shader/spirv/subgroup_lanes.hpp"
#include "shader/spirv/type.hpp"

namespace swivel::shader::cooperative {

// Elements are counted along the rows, and dealt to the invocations in turn. So with 16 invocations and 16 columns, a
// scalar is a row.
inline ir::UInt elementOf(const spirv::Subgroup& subgroup, ir::UInt scalar) {
  return scalar * subgroup.size() + subgroup.invocation();
}

struct Coordinates {
  Coordinates(const spirv::Type& matrix, ir::UInt element)
      : row(element / matrix.columns), column(element % matrix.columns) {}

  ir::UInt row;
  ir::UInt column;
};

// Frame memory that one instruction after another uses.
class Scratch {
 public:
  // An instruction that needs two blocks at once numbers them.
  ir::Address block(uint32_t bytes, uint32_t number = 0);

 private:
  std::map<std::pair<uint32_t, uint32_t>, ir::Address> blocks_;
};

// An array of 32-bit elements in the frame, which all of a subgroup's invocations can read. Each subgroup in the call
// has its own, and so has each part of a wide one.
class SharedElements {
 public:
  SharedElements(spirv::Subgroup& subgroup, Scratch& scratch, uint32_t count, uint32_t block = 0);
  // Holds the elements that the invocations have in `scalars`.
  SharedElements(spirv::Subgroup& subgroup, Scratch& scratch, spirv::ScalarSpan scalars, uint32_t block = 0);

  spirv::Scalar read(ir::UInt element, ir::Type carrier) const;
  void write(ir::UInt element, spirv::Scalar value) const;
  // What the invocation has as that scalar.
  spirv::Scalar readOwn(uint32_t scalar, ir::Type carrier) const;
  void forEachCopy(FunctionRef<void(ir::Address)> visit) const;

 private:
  ir::Pointer at(ir::UInt element) const;

  const spirv::Subgroup& subgroup_;
  uint32_t bytes_;
  uint32_t copies_;
  ir::Address memory_;
};

// `scalars` are those of a matrix of type `from`.
spirv::Scalars transposed(const spirv::Type& from, spirv::ScalarSpan scalars, spirv::Subgroup& subgroup,
                          Scratch& scratch);

}  // namespace swivel::shader::cooperative
