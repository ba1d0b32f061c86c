#include "raster/routines/items.hpp"

#include <algorithm>
#include <bit>
#include <cassert>

#include "raster/records.hpp"

namespace swivel::raster {
namespace {

void addSlots(ItemLayout& layout, const std::bitset<shader::kMaxSlots>& slots) {
  constexpr std::bitset<shader::kMaxSlots> kLowWord(~0U);
  for (size_t word = 0; word < shader::kMaxSlots / 32; ++word)
    layout.items[word] = (slots >> 32 * word & kLowWord).to_ulong();
}

void addBuiltIn(ItemLayout& layout, spv::BuiltIn which, uint32_t maxElements) {
  for (uint32_t element = 0; element < maxElements && shader::itemOf(which, element) != shader::kNoItem; ++element) {
    const uint32_t item = shader::itemOf(which, element);
    layout.items[item / 32] |= 1U << item % 32;
  }
}

}  // namespace

ItemLayout ItemLayout::outputsOf(const shader::ShaderInfo& stage) {
  ItemLayout layout;
  addSlots(layout, stage.outputs);
  for (const spv::BuiltIn which : stage.builtInOutputs) addBuiltIn(layout, which, kItemCount);
  return layout;
}

ItemLayout ItemLayout::varyings(const shader::ShaderInfo& last, const shader::ShaderInfo* fragment) {
  ItemLayout layout{.headerBytes = sizeof(ScreenVertex)};
  if (!fragment) return layout;
  addSlots(layout, last.outputs & fragment->inputs);
  addBuiltIn(layout, spv::BuiltInClipDistance, std::min(last.clipDistances, fragment->clipDistances));
  addBuiltIn(layout, spv::BuiltInCullDistance, std::min(last.cullDistances, fragment->cullDistances));
  return layout;
}

size_t ItemLayout::offsetOf(uint32_t item) const {
  assert(item <= kItemCount);
  size_t before = 0;
  for (uint32_t word = 0; word * 32 < item; ++word) {
    before += std::popcount(items[word] << (32 - std::min(32U, item - word * 32)));
  }
  return headerBytes + 4 * before;
}

uint32_t ItemLayout::stride() const { return std::max(alignUp(uint32_t(offsetOf(kItemCount)), 16U), 16U); }

ItemValues itemsOf(const shader::ShaderOutputs& outputs) {
  ItemValues values;
  std::copy(outputs.slots.begin(), outputs.slots.end(), values.begin());
  for (const auto& builtIn : outputs.builtIns) values[shader::itemOf(builtIn.which, builtIn.element)] = builtIn.value;
  return values;
}

ir::UInt loadItem(const ItemLayout& layout, ir::Pointer record, uint32_t item, ir::Memory memory) {
  return layout.has(item) ? ir::load<ir::UInt>(record + layout.offsetOf(item), memory) : 0U;
}

void storeItems(const ItemLayout& layout, ir::Pointer record, const ItemValues& values, ir::Bool guard) {
  size_t offset = layout.headerBytes;
  const auto append = [&](ir::UInt value) {
    ir::store(record + offset, value.present() ? value : ir::UInt(0U), guard);
    offset += 4;
  };
  for (uint32_t item = 0; item < kItemCount; ++item) {
    if (layout.has(item)) append(values[item]);
  }
  while (offset < layout.stride()) append({});
}

}  // namespace swivel::raster
