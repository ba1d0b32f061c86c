// A slot changes hands only while its entry is not current, and an entry that is not current in one epoch is not in any
// later one. So code that tests an entry must load it before the epoch.
#include "image/decode_cache.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cstring>
#include <mutex>
#include <new>

#include "base/geometry.hpp"
#include "base/os/memory.hpp"
#include "base/process_mutex.hpp"
#include "image/astc.hpp"
#include "image/decode.hpp"

namespace swivel::image {
namespace {

using Entry = std::atomic<uint32_t>;
constexpr uint32_t kChecked = PageTable::kChecked;
constexpr uint32_t kSlotMask = PageTable::kSlotMask;
constexpr uint32_t kSlotBytes = PageTable::kSlotBytes;
static_assert(kDecodeCacheBytes / kSlotBytes <= kSlotMask);

// An entry with no slot adds up the squares of the demand for its page. Until that is enough, texels are decoded on
// their own, so that scattered reads of a large image do not cost a page each.
constexpr uint32_t kDemandUnit = 2 * kChecked;
constexpr uint32_t kWorthFilling = 256 * kDemandUnit;
constexpr uint32_t kBeingFilled = kWorthFilling + kDemandUnit;

// As in an entry. kChecked says that some entry may be current, so an epoch that nothing has used need not end.
alignas(kAlignment) std::atomic<uint32_t> currentEpoch = 0;

// What an entry gets if its page agrees with the blocks that are read after this call.
uint32_t takeStamp() {
  const uint32_t epoch = currentEpoch;
  return (epoch & kChecked) != 0 ? epoch : currentEpoch.fetch_or(kChecked) | kChecked;
}

// Gives slots to entries. It holds memory only while there are page tables.
class SlotPool {
 public:
  std::byte* addTable() {
    const std::lock_guard lock(mutex_);
    // Under a limit on addresses, a smaller cache will do.
    for (size_t bytes = kDecodeCacheBytes; !memory_; bytes /= 4) {
      if (bytes < size_t{16} * kSlotBytes) throw std::bad_alloc();
      capacity_ = uint32_t(bytes / kSlotBytes);
      owners_.reserve(capacity_);
      owners_.assign(1, nullptr);
      free_.reserve(capacity_);
      memory_ = os::Mapping(bytes, os::Mapping::Commit::Sparse);
      // A few small images do not need a huge page.
      if (memory_.size() > os::kHugePageBytes)
        os::preferHugePages(std::span(memory_.data(), memory_.size()).subspan(os::kHugePageBytes));
    }
    ++tables_;
    return memory_.data();
  }

  void removeTable(std::span<const Entry> entries) {
    const std::lock_guard lock(mutex_);
    for (const Entry& entry : entries) release(entry & kSlotMask);
    if (--tables_ != 0) return;
    memory_ = {};
    owners_.clear();
    free_.clear();
  }

  // If the entry still holds `seen`, marks it as being filled and gives it a slot. Otherwise, or if none is to be had,
  // gives 0.
  uint32_t claim(Entry& entry, uint32_t seen) {
    const std::lock_guard lock(mutex_);
    if (!entry.compare_exchange_strong(seen, kBeingFilled)) return 0;
    release(seen & kSlotMask);
    const uint32_t slot = take();
    if (slot == 0) {
      entry = 0;
    } else {
      owners_[slot] = &entry;
    }
    return slot;
  }

  void endEpoch() {
    const std::lock_guard lock(mutex_);
    advanceEpoch();
  }

 private:
  void release(uint32_t slot) {
    if (slot == 0) return;
    owners_[slot] = nullptr;
    free_.push_back(slot);
  }

  uint32_t take() {
    if (!free_.empty()) {
      const uint32_t slot = free_.back();
      free_.pop_back();
      return slot;
    }
    if (owners_.size() == capacity_) return evict();
    owners_.push_back(nullptr);
    return uint32_t(owners_.size() - 1);
  }

  // The clock algorithm: each turn of the hand ends the epoch, so it takes the pages that have not been used since.
  uint32_t evict() {
    for (uint32_t step = 0; step < 2 * capacity_; ++step) {
      if (++hand_ >= capacity_) {
        hand_ = 1;
        advanceEpoch();
      }
      if (replaceIfOld(hand_, 0)) return hand_;
    }
    return 0;
  }

  bool replaceIfOld(uint32_t slot, uint32_t replacement) {
    if (!owners_[slot]) return false;
    uint32_t entry = *owners_[slot];
    return (entry & kSlotMask) == slot && !PageTable::isCurrent(entry, currentEpoch) &&
           owners_[slot]->compare_exchange_strong(entry, replacement);
  }

  void advanceEpoch() {
    if ((currentEpoch & kChecked) == 0) return;
    // Epoch numbers repeat, so old ones are erased twice in each cycle.
    if ((currentEpoch += kChecked) << 1U != 0) return;
    for (uint32_t slot = 1; slot < owners_.size(); ++slot) replaceIfOld(slot, slot);
  }

  ProcessMutex mutex_;
  size_t tables_ = 0;
  os::Mapping memory_;
  uint32_t capacity_ = 0;
  // By slot, for those that have been used.
  std::vector<Entry*> owners_;
  std::vector<uint32_t> free_;
  uint32_t hand_ = 0;
};

// Never destroyed, since shaders may still run at exit.
SlotPool& pool = *new SlotPool;

Surface decodedSurface(const FormatInfo& format, std::byte* data, uint32_t width, uint32_t height, size_t rowPitch) {
  return {.data = data,
          .format = format.decoded,
          .width = width,
          .height = height,
          .blockBytes = formatInfo(format.decoded).blockBytes,
          .rowPitch = rowPitch};
}

}  // namespace

void beginDecodeEpoch() {
  // Either a thread that is checking a page sees what this one wrote, or this one sees its stamp.
  if ((currentEpoch.fetch_or(0) & kChecked) != 0) pool.endEpoch();
}

// The blocks that one page comes from.
struct PageTable::Page {
  // It starts at the first of them.
  Surface blocks;
  size_t rowBytes;
  uint32_t rows;
  // The page's texels, from the corner of the first block.
  VkOffset2D corner;
  VkExtent2D extent;

  bool matches(const std::byte* copy) const {
    for (uint32_t row = 0; row < rows; ++row) {
      if (std::memcmp(copy + row * rowBytes, blocks.at(0, row), rowBytes) != 0) return false;
    }
    return true;
  }

  Surface copyTo(std::byte* copy) const {
    for (uint32_t row = 0; row < rows; ++row) std::memcpy(copy + row * rowBytes, blocks.at(0, row), rowBytes);
    Surface copied = blocks;
    copied.data = copy;
    copied.rowPitch = rowBytes;
    return copied;
  }
};

PageTable::PageTable(std::span<const Surface> levels) {
  const FormatInfo& format = formatInfo(levels[0].format);
  if (format.compression == Compression::Astc) prepareAstc(format);
  shape_ = {formatInfo(format.decoded).blockBytes};
  uint32_t pages = 0;
  for (const Surface& blocks : levels) {
    const uint32_t inRow = divideRoundingUp(blocks.width, shape_.width());
    levels_.push_back({blocks, pages, inRow, inRow * divideRoundingUp(blocks.height, shape_.height())});
    pages += levels_.back().pagesInSlice * blocks.slices;
  }
  entries_ = std::vector<Entry>(pages);
  slots_ = pool.addTable();
}

PageTable::~PageTable() { pool.removeTable(entries_); }

const std::atomic<uint32_t>* PageTable::epoch() { return &currentEpoch; }

uint64_t PageTable::read(uint32_t page, uint32_t offset, uint32_t demand) {
  for (const bool refreshed : {false, true}) {
    const uint32_t entry = entries_[page];
    uint64_t texel = 0;
    std::memcpy(&texel, slotOf(entry) + offset, sizeof texel);
    std::atomic_thread_fence(std::memory_order_acquire);
    if (isCurrent(entry, currentEpoch)) return texel;
    if (!refreshed) refresh(page, demand);
  }
  return decodeTexel(page, offset);
}

PageTable::Page PageTable::pageAt(uint32_t page) const {
  const Level& level = *(std::ranges::upper_bound(levels_, page, {}, &Level::firstPage) - 1);
  const FormatInfo& format = formatInfo(level.blocks.format);
  const uint32_t inSlice = (page - level.firstPage) % level.pagesInSlice;
  const uint32_t left = inSlice % level.pagesInRow * shape_.width();
  const uint32_t top = inSlice / level.pagesInRow * shape_.height();
  Page result{.blocks = level.blocks,
              .corner = {int32_t(left % format.blockWidth), int32_t(top % format.blockHeight)},
              .extent = {std::min(shape_.storedWidth(), level.blocks.width - left),
                         std::min(shape_.storedHeight(), level.blocks.height - top)}};
  result.blocks.data = level.blocks.at(left / format.blockWidth, top / format.blockHeight,
                                       (page - level.firstPage) / level.pagesInSlice);
  result.rowBytes =
      divideRoundingUp<size_t>(result.corner.x + result.extent.width, format.blockWidth) * format.blockBytes;
  result.rows = divideRoundingUp<uint32_t>(result.corner.y + result.extent.height, format.blockHeight);
  assert(shape_.bytes() + result.rows * result.rowBytes <= kSlotBytes);
  return result;
}

// Nothing here waits: where two threads meet, one of them decodes its own texels.
void PageTable::refresh(uint32_t page, uint32_t demand) {
  Entry& entry = entries_[page];
  uint32_t seen = entry;
  const uint32_t slot = seen & kSlotMask;
  if (slot == 0) {
    if (seen < kWorthFilling) {
      entry.compare_exchange_strong(seen, std::min(seen + demand * demand * kDemandUnit, kWorthFilling));
    } else if (seen == kWorthFilling) {
      fill(page, seen);
    }
    return;
  }
  const uint32_t stamp = takeStamp();
  if (isCurrent(seen, stamp)) return;
  if (!pageAt(page).matches(slotOf(slot) + shape_.bytes())) return fill(page, seen);
  entry.compare_exchange_strong(seen, stamp | slot);
}

void PageTable::fill(uint32_t page, uint32_t seen) {
  const uint32_t slot = pool.claim(entries_[page], seen);
  if (slot == 0) return;
  const uint32_t stamp = takeStamp();
  const Page source = pageAt(page);
  // The texels come from the copy, so that they agree with it even if part of the image is being written.
  decodeTexels(source.copyTo(slotOf(slot) + shape_.bytes()), source.corner.x, source.corner.y,
               decodedSurface(formatInfo(source.blocks.format), slotOf(slot), source.extent.width, source.extent.height,
                              shape_.rowPitch()));
  entries_[page] = stamp | slot;
}

uint64_t PageTable::decodeTexel(uint32_t page, uint32_t offset) const {
  const Page source = pageAt(page);
  const FormatInfo& format = formatInfo(source.blocks.format);
  const uint32_t x = source.corner.x + offset % shape_.rowPitch() / shape_.texelBytes;
  const uint32_t y = source.corner.y + offset / shape_.rowPitch();

  // A filter's texels mostly share a block, so each thread keeps the last one.
  struct LastBlock {
    VkFormat format;
    std::array<std::byte, 16> bits;
    std::array<std::byte, kLargestAstcSide * kLargestAstcSide * sizeof(uint64_t)> texels;
  };
  thread_local LastBlock last{};
  const Surface texels = decodedSurface(format, last.texels.data(), format.blockWidth, format.blockHeight,
                                        size_t{format.blockWidth} * shape_.texelBytes);
  const std::byte* const bits = source.blocks.at(x / format.blockWidth, y / format.blockHeight);
  if (last.format != format.format || std::memcmp(last.bits.data(), bits, format.blockBytes) != 0) {
    last.format = format.format;
    std::memcpy(last.bits.data(), bits, format.blockBytes);
    decodeTexels({.data = last.bits.data(), .format = format.format}, 0, 0, texels);
  }
  uint64_t texel = 0;
  std::memcpy(&texel, texels.at(x % format.blockWidth, y % format.blockHeight), shape_.texelBytes);
  return texel;
}

}  // namespace swivel::image
