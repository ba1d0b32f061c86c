// Lists of copies, cached and streamed.
#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

#include "transfer/jobs.hpp"

namespace swivel::transfer {
namespace {

TEST(CopyList, CopiesOfAnySizeAndAlignmentWriteOnlyTheirOwnBytes) {
  constexpr size_t kBytes = 2 << 20;
  std::mt19937 random(1);
  std::vector<std::byte> source(kBytes);
  std::ranges::generate(source, [&] { return std::byte(random() | 1); });
  for (const size_t streamingBytes : {size_t{0}, 2 * kBytes}) {
    std::vector<std::byte> target(kBytes);
    std::vector<std::byte> expected(kBytes);
    std::vector<ByteCopy> copies;
    for (size_t at = 0, size = 600'001; at + size < kBytes; at += size + random() % 3, size = 1 + random() % 1500) {
      copies.push_back({std::span(source).subspan(random() % (kBytes - size), size), &target[at]});
      std::ranges::copy(copies.back().from, &expected[at]);
    }
    run(CopyList{copies}, {.streamingBytes = streamingBytes});
    EXPECT_TRUE(target == expected) << streamingBytes;
  }
}

}  // namespace
}  // namespace swivel::transfer
