#include "sparse/tiled_image.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "base/os/page_traps.hpp"

namespace swivel::sparse {
namespace {

// Tiles that come and go within this many keep their pages, which would otherwise fault each time.
constexpr size_t kFewStaleBlocks = 512;

void releaseWholePages(std::span<std::byte> bytes) {
  const size_t page = os::pageBytes();
  const size_t skipped = -reinterpret_cast<uintptr_t>(bytes.data()) % page;
  if (skipped + page <= bytes.size()) os::releasePages(bytes.subspan(skipped, (bytes.size() - skipped) / page * page));
}

void clearRow(std::span<std::byte> row) { std::memset(row.data(), 0, row.size()); }

}  // namespace

TiledImage::TiledImage(const image::ImageShape& shape)
    : image_(shape), layout_(image_), storage_(reserveAddresses(image_.size())), isStale_(layout_.blockCount()) {
  image_.bind(storage_.data());
  size_t flagCount = 0;
  const auto countOf = [](VkExtent3D tiles) { return size_t{tiles.width} * tiles.height * tiles.depth; };
  for (const TileLayout::Level& level : layout_.levels()) {
    const VkExtent3D tiles{level.tiles.width, level.tiles.height, level.tiles.depth * shape.layers};
    residency_.push_back({image_.surface(level.aspect, level.number).data, level.tile, tiles});
    flagCount += countOf(tiles);
  }
  flags_.assign(flagCount, image::Residency::kHole);
  image::Residency::Flag* next = flags_.data();
  for (image::Residency& level : residency_) level.flags = std::exchange(next, next + countOf(level.tiles));
  image_.setResidency(residency());
  for (const TileLayout::Level& level : layout_.levels())
    surfaces_.push_back(image_.surface(level.aspect, level.number));
}

uint32_t TiledImage::levelOf(const TexelBox& box) const {
  return image_.format().planeOf(box.aspect) * image_.shape().levels + box.level;
}

void TiledImage::forEachBlock(const TexelBox& box, FunctionRef<void(size_t block)> visit) const {
  layout_.forEachBlock(levelOf(box), box.rect, box.firstSlice, box.slices, visit);
}

void TiledImage::forEachPicture(size_t block, FunctionRef<void(const Picture&)> visit) const {
  const auto layer = uint32_t(block / layout_.blocksPerLayer());
  for (const TileLayout::Tile& tile : layout_.tilesIn(block)) {
    const image::Surface& surface = surfaces_[tile.level];
    for (uint32_t index = 0; index < tile.slices * surface.samples; ++index) {
      visit({surface.at(tile.rect.left, tile.rect.top, layer + tile.firstSlice, index),
             size_t(tile.rect.width()) * surface.blockBytes, surface.rowPitch, size_t(tile.rect.height()),
             tile.offset + index * tile.slicePitch, tile.rowPitch});
    }
  }
}

void TiledImage::forEachRow(size_t block, const auto& visit) const {
  forEachPicture(block, [&](const Picture& picture) {
    for (size_t y = 0; y < picture.rows; ++y)
      visit(std::span(picture.first + y * picture.rowPitch, picture.rowBytes),
            picture.offsetInBlock + y * picture.pitchInBlock);
  });
}

bool TiledImage::isZero(size_t block) const {
  bool isZero = true;
  forEachRow(block, [&](std::span<std::byte> row, size_t) { isZero = isZero && isAllZero(row); });
  return isZero;
}

void TiledImage::clear(size_t block) const {
  forEachRow(block, [](std::span<std::byte> row, size_t) { clearRow(row); });
}

void TiledImage::load(size_t block, const BlockBytes& from) const {
  forEachRow(block, [&](std::span<std::byte> row, size_t at) { std::memcpy(row.data(), &from[at], row.size()); });
}

void TiledImage::save(size_t block, BlockBytes& to) const {
  forEachRow(block, [&](std::span<std::byte> row, size_t at) { std::memcpy(&to[at], row.data(), row.size()); });
}

bool TiledImage::saveChanges(size_t block, const BlockBytes& before, BlockBytes& to) const {
  bool hasChanged = false;
  forEachRow(block, [&](std::span<std::byte> row, size_t at) {
    if (std::memcmp(row.data(), &before[at], row.size()) == 0) return;
    hasChanged = true;
    for (size_t i = 0; i < row.size(); ++i) to[at + i] = row[i] != before[at + i] ? row[i] : to[at + i];
  });
  return hasChanged;
}

void TiledImage::setResident(size_t block, bool isResident) {
  const auto layer = uint32_t(block / layout_.blocksPerLayer());
  for (const TileLayout::Tile& tile : layout_.tilesIn(block)) {
    const image::Residency& level = residency_[tile.level];
    level.flags[level.indexOf(tile.rect.left, tile.rect.top, layer + tile.firstSlice)] =
        isResident ? 0 : image::Residency::kHole;
  }
  isResident ? ++residentBlocks_ : --residentBlocks_;
  markStale(block, !isResident);
}

void TiledImage::markStale(size_t block, bool isStale) {
  if (isStale_[block] == isStale) return;
  isStale_[block] = isStale;
  isStale ? ++staleBlocks_ : --staleBlocks_;
}

void TiledImage::clearHoles(const TexelBox& box) {
  const uint32_t level = levelOf(box);
  for (uint32_t slice = box.firstSlice; slice < box.firstSlice + box.slices; ++slice) {
    image::forEachPart(surfaces_[level], box.rect, slice, [&](NativeRect part, bool isHole) {
      if (!isHole) return;
      image::forEachRow(surfaces_[level], part, slice, clearRow);
      layout_.forEachBlock(level, part, slice, 1, [&](size_t block) { markStale(block, true); });
    });
  }
}

void TiledImage::releaseHoles(uint32_t level, uint32_t slice) const {
  const image::Surface& surface = surfaces_[level];
  const NativeRect whole =
      image::blocksOf({0, 0, int32_t(surface.width), int32_t(surface.height)}, image::formatInfo(surface.format));
  image::forEachPart(surface, whole, slice, [&](NativeRect part, bool isHole) {
    bool isStale = false;
    layout_.forEachBlock(level, part, slice, 1, [&](size_t block) { isStale = isStale || isStale_[block]; });
    if (!isHole || !isStale) return;
    if (part.width() < whole.width()) return image::forEachRow(surface, part, slice, releaseWholePages);
    for (uint32_t sample = 0; sample < surface.samples; ++sample)
      releaseWholePages({surface.at(0, part.top, slice, sample), surface.at(0, part.bottom, slice, sample)});
  });
}

void TiledImage::trim() {
  if (staleBlocks_ <= std::max(residentBlocks_, kFewStaleBlocks)) return;
  for (uint32_t level = 0; level < surfaces_.size(); ++level) {
    for (uint32_t slice = 0; slice < surfaces_[level].slices; ++slice) releaseHoles(level, slice);
  }
  isStale_.assign(isStale_.size(), false);
  staleBlocks_ = 0;
}

}  // namespace swivel::sparse
