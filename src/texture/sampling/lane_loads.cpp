#include "texture/sampling/lane_loads.hpp"

#include <array>

#include "ir/ops.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::Address;
using ir::convert;
using ir::UInt;
using ir::ULong;

constexpr uint32_t kBlockSide = 4;

// Where a lane's pixel is in its block.
template <typename Lane>
Lane columnOf(Lane lane) {
  return (lane & 1U) | (lane >> 1U & 2U);
}
template <typename Lane>
Lane rowOf(Lane lane) {
  return columnOf(lane >> 1U);
}

// Safe in every lane.
UInt offsetOf(const PlacedPatch& patch) {
  const UInt row = patch.sliceOffset + patch.first[1] * patch.rowPitch;
  return select(patch.isValid, row + patch.first[0] * uint32_t{patch.format.blockBytes}, 0U);
}

void prefetchAhead(const PlacedPatch& patch, UInt offset) {
  constexpr uint32_t kLeftColumn[] = {0, 2, 8, 10};
  const Address ahead = patch.data + convert<ULong>(ir::as<ir::Int>(prefetchDistance(offset)));
  for (const uint32_t lane : kLeftColumn) {
    const ULong first = convert<ULong>(ir::shuffle(offset, lane));
    ir::prefetch(ahead + first);
    if (patch.side == 2) ir::prefetch(ahead + convert<ULong>(patch.rowPitch) + first);
  }
}

// Each lane gets one word of the texel in its column of a row.
UInt spreadRow(Address row, uint32_t texelBytes, uint32_t word) {
  const auto words = ir::load<UInt>({row, ir::laneIndex() * 4U});
  return ir::permute(words, [&](uint32_t lane) { return columnOf(lane) * texelBytes / 4 + word; });
}

TexelWords loadBlock(const PlacedPatch& patch, const Address* rows, uint32_t column) {
  const uint32_t texelBytes = patch.format.blockBytes;
  TexelWords words;
  for (uint32_t word = 0; word < patch.format.wordCount(); ++word) {
    for (uint32_t row = 0; row < kBlockSide; ++row) {
      const UInt spread = spreadRow(rows[row] + uint64_t{column} * texelBytes, texelBytes, word);
      words[word] = row == 0 ? spread : select(rowOf(ir::laneIndex()) == row, spread, words[word]);
    }
  }
  if (texelBytes < 4) words[0] = words[0] >> columnOf(ir::laneIndex()) * texelBytes % 4U * 8U;
  return words;
}

}  // namespace

ir::Bool liesAsPixels(const PlacedPatch& patch) {
  const UInt inBlock =
      rowOf(ir::laneIndex()) * patch.rowPitch + columnOf(ir::laneIndex()) * uint32_t{patch.format.blockBytes};
  return ir::ballot(offsetOf(patch) - inBlock == ir::shuffle(offsetOf(patch), 0U)) == ir::kAllLanes;
}

void addressLanes(const PlacedPatch& patch) {
  offsetOf(patch);
  if (patch.mayBeUnscaled) liesAsPixels(patch);
}

FootprintWords loadRows(const PlacedPatch& patch) {
  const UInt origin = ir::shuffle(offsetOf(patch), 0U);
  const ULong pitch = convert<ULong>(patch.rowPitch);
  std::array<Address, kBlockSide + 1> rows{patch.data + convert<ULong>(origin)};
  for (size_t row = 1; row < rows.size(); ++row) rows[row] = rows[row - 1] + pitch;
  // The block below is far enough ahead to hide the memory's latency.
  for (size_t row = 0; row < kBlockSide; ++row) ir::prefetch(rows[row + patch.side - 1] + pitch * uint64_t{kBlockSide});
  FootprintWords texels;
  for (uint32_t texel = 0; texel < patch.side * patch.side; ++texel)
    texels[texel] = loadBlock(patch, &rows[texel / 2], texel % 2);
  return texels;
}

FootprintWords loadEachLane(const PlacedPatch& patch) {
  const UInt offset = offsetOf(patch);
  if (!patch.isBlurry) prefetchAhead(patch, offset);
  if (patch.side == 1) return {loadWords(patch.format, {patch.data, offset})};
  const auto [topLeft, topRight] = loadNeighbours(patch.format, {patch.data, offset});
  const auto [bottomLeft, bottomRight] =
      loadNeighbours(patch.format, {patch.data + convert<ULong>(patch.rowPitch), offset});
  return {topLeft, topRight, bottomLeft, bottomRight};
}

}  // namespace swivel::texture::sampling
