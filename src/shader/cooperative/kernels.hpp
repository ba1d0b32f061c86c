// The parts of cooperative matrix instructions that routines call, so that they are as fast on every tier.
#pragma once

#include "base/cpu.hpp"
#include "ir/program.hpp"

namespace swivel::shader::cooperative {

// Every dimension of a matrix is a multiple of the first, and at most the second.
inline constexpr uint32_t kGranularity = 8;
inline constexpr uint32_t kMaxDimension = 256;

// What each word of A and B holds.
enum class Factors : uint16_t {
  Floats,
  // Each product of two fits a float, so that a CPU without FMA need not emulate it.
  ShortFloats,
  // Two signed 16-bit integers, which make two terms. The sums are then 32-bit integers, and wrap.
  IntegerPairs,
};

struct ProductShape {
  uint16_t m;
  uint16_t n;
  uint16_t k;
  Factors factors;
};

// Of a column-major matrix in memory.
struct ColumnLayout {
  // Both count kGranularity elements.
  uint8_t rowBlocks;
  uint8_t columnBlocks;
  uint16_t componentBytes;
  uint32_t stride;
};

struct MatrixKernels {
  // (operands, ProductShape, unused). The operands are A, B and C, one after another, as dense rows of words. Each
  // element of C becomes fma(a, b, itself) for k = 0, 1, and so on.
  ir::HostFunction multiplyAdd;
  // (rows, columns, ColumnLayout). These copy between columns in memory and dense rows of the same component type.
  ir::HostFunction loadColumns;
  ir::HostFunction storeColumns;

  template <typename Level>
  static MatrixKernels build(Level);
};

}  // namespace swivel::shader::cooperative
