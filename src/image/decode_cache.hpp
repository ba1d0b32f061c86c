// The decoded texels of compressed images, a page at a time, in one cache of bounded size that all threads share.
// Nothing tracks writes. A page keeps the blocks that it came from, and is compared with the image once in each epoch.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "image/layout.hpp"

namespace swivel::image {

inline constexpr size_t kDecodeCacheBytes = size_t{256} << 20;

// Call it before running shaders, if any compressed image may have been written since the last call. Any other call
// only costs time.
void beginDecodeEpoch();

// A page is a rectangle of one slice, stored row by row.
struct PageShape {
  uint32_t texelBytes;

  constexpr uint32_t width() const { return texelBytes < 4 ? 128 : 64; }
  constexpr uint32_t height() const { return texelBytes < 8 ? 64 : 32; }
  // A page also holds an apron of its neighbours to the right and below, so that a block of pixels needs only one.
  constexpr uint32_t storedWidth() const { return width() + (texelBytes < 8 ? 16 : 8); }
  constexpr uint32_t storedHeight() const { return height() + 9; }
  constexpr uint32_t rowPitch() const { return storedWidth() * texelBytes; }
  constexpr uint32_t bytes() const { return storedHeight() * rowPitch(); }
};

// Where the cache holds each page of one view. Readers take no lock: they load a page's entry, then texels from its
// slot, and then the epoch. The texels are right if the entry is current in that epoch.
class PageTable {
 public:
  // An entry is a slot's number, the bit kChecked, and above that the epoch in which the page was last checked. Slot 0
  // stands for none, and is safe to read.
  static constexpr uint32_t kChecked = 1U << 15;
  static constexpr uint32_t kSlotMask = kChecked - 1;
  // The most that a page's texels and its blocks take.
  static constexpr uint32_t kSlotBytes = 29440;
  static constexpr bool isCurrent(uint32_t entry, uint32_t epoch) { return (entry ^ (epoch | kChecked)) < kChecked; }

  // Pages are numbered by level, slice, row and column.
  struct Level {
    Surface blocks;
    uint32_t firstPage;
    uint32_t pagesInRow;
    uint32_t pagesInSlice;
  };

  // The surfaces have the same compressed format.
  explicit PageTable(std::span<const Surface> levels);
  PageTable(const PageTable&) = delete;
  PageTable& operator=(const PageTable&) = delete;
  ~PageTable();

  const Level& level(uint32_t index) const { return levels_[index]; }
  const std::atomic<uint32_t>* entries() const { return entries_.data(); }
  std::byte* slots() const { return slots_; }
  static const std::atomic<uint32_t>* epoch();

  // The texel at a byte offset in a page. This is what brings pages into the cache, and makes their entries current.
  // `demand`, from 1 to 16, is how many invocations want the page just now.
  uint64_t read(uint32_t page, uint32_t offset, uint32_t demand);

 private:
  struct Page;

  Page pageAt(uint32_t page) const;
  std::byte* slotOf(uint32_t entry) const { return slots_ + size_t{entry & kSlotMask} * kSlotBytes; }
  void refresh(uint32_t page, uint32_t demand);
  void fill(uint32_t page, uint32_t seen);
  uint64_t decodeTexel(uint32_t page, uint32_t offset) const;

  PageShape shape_;
  std::vector<Level> levels_;
  std::vector<std::atomic<uint32_t>> entries_;
  std::byte* slots_ = nullptr;
};

}  // namespace swivel::image
