// The layout of the values that pass between shader stages.
#pragma once

#include "shader/shader.hpp"

namespace swivel::raster {

inline constexpr uint32_t kItemCount = shader::kNoItem + 1;

// Whether any of a location's four components is among the slots.
inline bool hasLocation(const std::bitset<shader::kMaxSlots>& slots, uint32_t location) {
  const size_t first = 4 * size_t{location};
  return slots[first] || slots[first + 1] || slots[first + 2] || slots[first + 3];
}

// A record of a subset of the items, one word each and in order, after a header.
struct ItemLayout {
  std::array<uint32_t, kItemCount / 32> items{};
  uint32_t headerBytes = 0;

  // All that a stage writes.
  static ItemLayout outputsOf(const shader::ShaderInfo& stage);
  // What follows a ScreenVertex: the items that the last stage writes and fragments read.
  static ItemLayout varyings(const shader::ShaderInfo& last, const shader::ShaderInfo* fragment);

  bool has(uint32_t item) const { return item < kItemCount && (items[item / 32] >> item % 32 & 1) != 0; }
  size_t offsetOf(uint32_t item) const;
  // A multiple of 16, since rows of four words are the fastest to move.
  uint32_t stride() const;
};

// Those that a stage does not write are not present().
using ItemValues = std::array<ir::UInt, kItemCount>;

ItemValues itemsOf(const shader::ShaderOutputs& outputs);
// Zero if the record lacks it.
ir::UInt loadItem(const ItemLayout& layout, ir::Pointer record, uint32_t item,
                  ir::Memory memory = ir::Memory::Invariant);
// Writes the whole record after its header.
void storeItems(const ItemLayout& layout, ir::Pointer record, const ItemValues& values, ir::Bool guard = true);

}  // namespace swivel::raster
