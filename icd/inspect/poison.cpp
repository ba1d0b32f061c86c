#include "icd/inspect/poison.hpp"

#include <cstring>

#include "base/settings.hpp"
#include "image/residency.hpp"
#include "texture/pack.hpp"
#include "transfer/checks.hpp"

namespace swivel::icd {
namespace {

// The bytes FF 00 FF FF: opaque magenta as RGBA8 or BGRA8, a NaN as a float, and far too large as a count.
constexpr uint32_t kPoisonWord = 0xffff00ff;
constexpr int32_t kSquareSize = 8;

void fillWithWords(std::span<std::byte> bytes) {
  const size_t whole = bytes.size() / sizeof kPoisonWord * sizeof kPoisonWord;
  for (size_t at = 0; at < whole; at += sizeof kPoisonWord) std::memcpy(&bytes[at], &kPoisonWord, sizeof kPoisonWord);
  std::memcpy(bytes.data() + whole, &kPoisonWord, bytes.size() - whole);
}

// Magenta and green. Depth is 1 and 0, so that half of the squares fail any test.
VkClearColorValue colorOf(const image::FormatInfo& format, bool isOdd) {
  if (format.hasStencil()) return {.uint32 = {isOdd ? 0x5aU : 0xa5U}};
  if (format.isInteger())
    return isOdd ? VkClearColorValue{.int32 = {0, -1, 0, -1}} : VkClearColorValue{.int32 = {-1, 0, -1, -1}};
  return isOdd ? VkClearColorValue{.float32 = {0, 1, 0, 1}} : VkClearColorValue{.float32 = {1, 0, 1, 1}};
}

// One row of a square.
std::vector<std::byte> squareRowOf(const image::FormatInfo& format, bool isOdd) {
  const std::array<uint32_t, 4> texel = texture::packTexel(format.format, colorOf(format, isOdd));
  std::vector<std::byte> row(size_t{kSquareSize} * format.blockBytes);
  for (size_t at = 0; at < row.size(); at += format.blockBytes) std::memcpy(&row[at], texel.data(), format.blockBytes);
  return row;
}

// The holes of a sparse image are never undefined.
void forEachResidentRow(const image::Surface& surface, uint32_t layer, NativeRect rect, const auto& visit) {
  image::forEachPart(surface, rect, layer, [&](NativeRect part, bool isHole) {
    if (!isHole) image::forEachRow(surface, part, layer, visit);
  });
}

void fillRect(const image::Surface& surface, uint32_t layer, NativeRect rect, const std::vector<std::byte>& row) {
  forEachResidentRow(surface, layer, rect,
                     [&](std::span<std::byte> to) { std::memcpy(to.data(), row.data(), to.size()); });
}

// The squares are laid out upright, so a rotated pass still equals the upright one.
void drawSquares(const image::Surface& surface, NativeRect rect, Rotation rotation) {
  const image::FormatInfo& format = image::formatInfo(surface.format);
  const std::array rows{squareRowOf(format, false), squareRowOf(format, true)};
  // A rotated pass starts at the origin, so this is its whole frame.
  const UprightExtent frame = rotation.toUpright(NativeExtent{rect.right, rect.bottom});
  const UprightRect area = rotation.toUpright(rect, frame);
  for (uint32_t layer = 0; layer < surface.slices; ++layer) {
    for (int32_t y = area.top / kSquareSize; y * kSquareSize < area.bottom; ++y) {
      for (int32_t x = area.left / kSquareSize; x * kSquareSize < area.right; ++x) {
        const UprightRect square = UprightRect::of({x * kSquareSize, y * kSquareSize}, {kSquareSize, kSquareSize});
        fillRect(surface, layer, rotation.toNative(square.intersect(area), frame), rows[(x + y) % 2]);
      }
    }
  }
}

void poison(const ImageRegion& region) {
  const image::Surface surface = region.surface.sliced(region.firstLayer - region.viewLayer, region.layerCount);
  const image::FormatInfo& format = image::formatInfo(surface.format);
  const NativeRect rect = region.rect.intersect(rectOf(surface));
  if (transfer::hasCodec(format)) return drawSquares(surface, rect, region.rotation);
  for (uint32_t layer = 0; layer < surface.slices; ++layer)
    forEachResidentRow(surface, layer, image::blocksOf(rect, format), fillWithWords);
}

}  // namespace

void poisonNewMemory(std::span<std::byte> memory) {
  if (settings().poison) fillWithWords(memory);
}

void poisonDiscarded(const Accesses& accesses) {
  for (const Access& access : accesses) {
    if (access.discards) poison(*access.texels);
  }
}

}  // namespace swivel::icd
