#include "image/decode_cache.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstring>
#include <thread>

#include "tests/unit/image/host_image.hpp"

namespace swivel::image {
namespace {

constexpr PageShape kShape{4};
constexpr uint32_t kGreatestDemand = 16;

// One column of pages, each of one colour.
class Strip {
 public:
  explicit Strip(uint32_t pages)
      : image_({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {4, 4, 1}, .layers = pages}),
        blocks_(image_.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0)),
        table_({&blocks_, 1}) {
    for (uint32_t page = 0; page < pages; ++page) paint(page, page);
  }

  // Every index is 0, which picks the first colour. Its top bits survive decoding.
  void paint(uint32_t page, uint16_t color) const { std::memcpy(blocks_.at(0, 0, page), &color, sizeof color); }
  uint32_t colorOf(uint32_t page, uint32_t demand = kGreatestDemand) {
    const uint64_t texel = table_.read(page, kShape.rowPitch() + kShape.texelBytes, demand);
    return (texel >> 3 & 31) << 11 | (texel >> 10 & 63) << 5 | (texel >> 19 & 31);
  }
  void bringIn(uint32_t page) {
    while (!isCurrent(page)) colorOf(page);
  }
  bool isCurrent(uint32_t page) const { return PageTable::isCurrent(table_.entries()[page], *PageTable::epoch()); }
  uint32_t slotOf(uint32_t page) const { return table_.entries()[page] & PageTable::kSlotMask; }

 private:
  test::HostImage image_;
  Surface blocks_;
  PageTable table_;
};

TEST(DecodeCache, AFewScatteredReadsFillNoPage) {
  Strip strip(2);
  for (int read = 0; read < 20; ++read) EXPECT_EQ(strip.colorOf(1, 1), 1U);
  EXPECT_EQ(strip.slotOf(1), 0U);
  strip.bringIn(1);
  EXPECT_NE(strip.slotOf(1), 0U);
  EXPECT_EQ(strip.slotOf(0), 0U);
}

TEST(DecodeCache, AWriteShowsInTheNextEpoch) {
  Strip strip(2);
  strip.bringIn(0);
  strip.bringIn(1);
  const uint32_t kept = strip.slotOf(0);
  strip.paint(1, 0x1234);
  beginDecodeEpoch();
  EXPECT_FALSE(strip.isCurrent(0) || strip.isCurrent(1));
  EXPECT_EQ(strip.colorOf(0), 0U);
  EXPECT_EQ(strip.colorOf(1), 0x1234U);
  EXPECT_TRUE(strip.isCurrent(0) && strip.isCurrent(1));
  EXPECT_EQ(strip.slotOf(0), kept);
}

TEST(DecodeCache, AnOldEntryIsNotCurrentWhenEpochNumbersRepeat) {
  Strip strip(2);
  strip.bringIn(1);
  for (uint32_t epoch = 0; epoch < 70000; ++epoch) {
    beginDecodeEpoch();
    strip.bringIn(0);
    ASSERT_FALSE(strip.isCurrent(1)) << epoch;
  }
}

TEST(DecodeCache, ThreadsReadMorePagesThanItHolds) {
  constexpr uint32_t kSlots = kDecodeCacheBytes / PageTable::kSlotBytes;
  constexpr uint32_t kPages = kSlots + kSlots / 4;
  Strip strip(kPages);
  std::atomic<uint32_t> wrong = 0;
  const auto readAll = [&](uint32_t stride) {
    for (uint32_t step = 0; step < kPages; ++step) {
      const uint32_t page = step * stride % kPages;
      for (int read = 0; read < 16; ++read) wrong += strip.colorOf(page) != page;
    }
  };
  {
    const std::jthread twin(readAll, 1);
    const std::jthread other(readAll, 7919);
    readAll(1);
  }
  EXPECT_EQ(wrong, 0U);
  std::vector<uint32_t> owners(kSlots);
  for (uint32_t page = 0; page < kPages; ++page) ++owners.at(strip.slotOf(page));
  EXPECT_EQ(size_t(std::count(owners.begin() + 1, owners.end(), 1)), kSlots - 1);
}

}  // namespace
}  // namespace swivel::image
