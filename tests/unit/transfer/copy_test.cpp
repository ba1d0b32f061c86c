#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>

#include "tests/unit/image/host_image.hpp"
#include "tests/unit/transfer/methods.hpp"
#include "transfer/copy_kernels.hpp"

namespace swivel::transfer {
namespace {

using test::HostImage;

constexpr uint32_t kTexelSizes[] = {1, 2, 3, 4, 6, 8, 12, 16, 24, 32};

class Kernels : public testing::Test {
 protected:
  size_t below(size_t limit) { return random_() % limit; }

  // Sometimes tiny, sometimes more than one sweep in one direction.
  Size randomSize(uint32_t texelBytes) {
    const size_t side = 200 / texelBytes + 8;
    switch (below(4)) {
      case 0: return {1 + below(5), 1 + below(5), 1 + below(3)};
      case 1: return {500 + below(200), 1 + below(side / 2)};
      case 2: return {1 + below(side / 2), 500 + below(200)};
      default: return {1 + below(side), 1 + below(side), 1 + below(2)};
    }
  }

  // With rows that start on cache lines, or anywhere.
  StridedView randomRows(const HostImage& memory, Size size, uint32_t texelBytes) {
    const size_t rowBytes = size.width * texelBytes;
    const size_t pitch = below(3) != 0 ? alignUp(rowBytes, kLineBytes) : rowBytes + below(20);
    const size_t offset = std::array{size_t{0}, below(16) * texelBytes, below(kLineBytes)}[below(3)];
    return {memory.memory() + offset, texelBytes, ptrdiff_t(pitch), ptrdiff_t(pitch * size.height)};
  }

  // In any of the eight orientations.
  StridedView randomPicture(const HostImage& memory, Size size, uint32_t texelBytes) {
    StridedView picture = below(2) != 0 ? randomRows(memory, size, texelBytes)
                                        : randomRows(memory, size.transposed(), texelBytes).transposed();
    if (below(2) != 0) picture = picture.mirroredX(size);
    return below(2) != 0 ? picture.mirroredY(size) : picture;
  }

  // Each method must change the destination just as writeTexel(x, y, z) does for every texel.
  template <typename Kind, typename WriteTexel>
  void expectSameAs(const Kind& job, WriteTexel writeTexel) {
    std::memset(to_.memory(), 0xa5, to_.size());
    for (size_t z = 0; z < job.size.depth; ++z) {
      for (size_t y = 0; y < job.size.height; ++y) {
        for (size_t x = 0; x < job.size.width; ++x) writeTexel(x, y, z);
      }
    }
    const std::vector<std::byte> expected = to_.bytes();
    for (const Method& method : test::tunedMethods()) {
      std::memset(to_.memory(), 0xa5, to_.size());
      run(job, method);
      ASSERT_EQ(std::memcmp(to_.memory(), expected.data(), to_.size()), 0)
          << job.size.width << "x" << job.size.height << " on " << test::describe(method);
    }
  }

  void expectCopied(Size size, uint32_t texelBytes, bool swapRedBlue) {
    expectCopied(
        {randomPicture(from_, size, texelBytes), randomPicture(to_, size, texelBytes), size, texelBytes, swapRedBlue});
  }

  void expectCopied(const Copy& copy) {
    SCOPED_TRACE(testing::Message() << copy.texelBytes << "-byte texels, x steps " << copy.from.xStep << " and "
                                    << copy.to.xStep);
    expectSameAs(copy, [&](size_t x, size_t y, size_t z) {
      std::byte* texel = copy.to.at(x, y, z);
      std::memcpy(texel, copy.from.at(x, y, z), copy.texelBytes);
      if (copy.swapRedBlue) std::swap(texel[0], texel[2]);
    });
  }

  void SetUp() override { from_.randomize(random_); }

  static constexpr image::ImageShape kMemory{.format = VK_FORMAT_R8_UNORM, .extent = {1000, 800, 1}};
  std::mt19937 random_{1};
  HostImage from_{kMemory};
  HostImage to_{kMemory};
};

TEST_F(Kernels, CopyEveryTexelSizeInEveryOrientation) {
  for (const uint32_t texelBytes : kTexelSizes) {
    for (int round = 0; round < 60 && !HasFailure(); ++round) expectCopied(randomSize(texelBytes), texelBytes, false);
  }
}

TEST_F(Kernels, SwapRedAndBlueInEveryOrientation) {
  for (int round = 0; round < 100 && !HasFailure(); ++round) expectCopied(randomSize(4), 4, true);
}

TEST_F(Kernels, TurnPicturesOfSeveralTilesWithRaggedEdges) {
  for (const uint32_t texelBytes : {1, 2, 4, 8, 16}) {
    const Size tile = columnTile(texelBytes);
    for (int round = 0; round < 12 && !HasFailure(); ++round) {
      const Size size{tile.width + below(tile.width), (200 << 10) / (tile.width * texelBytes) + below(tile.height)};
      const StridedView columns = randomRows(from_, size.transposed(), texelBytes).transposed();
      const StridedView rows = randomRows(to_, size, texelBytes);
      expectCopied({round % 2 == 0 ? columns.mirroredX(size) : columns, round % 2 == 0 ? rows : rows.mirroredY(size),
                    size, texelBytes, texelBytes == 4 && round % 3 == 0});
    }
  }
}

TEST_F(Kernels, TurnSourcesWhoseRowsArePagesApart) {
  constexpr size_t kPitch = 4096;
  for (const uint32_t texelBytes : {1, 2, 4, 8, 16}) {
    for (int round = 0; round < 8 && !HasFailure(); ++round) {
      const Size size{130 + below(60), (1100 + below(900)) / texelBytes};
      const StridedView columns = StridedView{from_.memory() + below(4) * texelBytes, texelBytes, kPitch}.transposed();
      const StridedView rows{to_.memory(), texelBytes, ptrdiff_t(alignUp(size.width * texelBytes, kLineBytes))};
      expectCopied({round % 2 == 0 ? columns.mirroredX(size) : columns, round % 2 == 0 ? rows : rows.mirroredY(size),
                    size, texelBytes});
    }
  }
}

TEST_F(Kernels, ShareALargeCopyAmongWorkers) {
  for (int round = 0; round < 12 && !HasFailure(); ++round) expectCopied({260 + below(40), 530 + below(40)}, 4, false);
}

// An application's own memory may begin or end right at a page that is not mapped.
TEST_F(Kernels, ReadNothingAroundTheSource) {
  const size_t page = sysconf(_SC_PAGESIZE);
  constexpr size_t kRoom = 256 << 10;
  void* mapping = mmap(nullptr, kRoom + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  std::byte* room = static_cast<std::byte*>(mapping) + page;
  ASSERT_EQ(mprotect(room, kRoom, PROT_READ | PROT_WRITE), 0);
  std::memcpy(room, from_.memory(), kRoom);
  for (const uint32_t texelBytes : kTexelSizes) {
    for (const Size size : {Size{64, 64}, Size{67, 35}, Size{67, 3000 / texelBytes}}) {
      for (std::byte* start : {room, room + kRoom - size.count() * texelBytes}) {
        const StridedView rows{start, texelBytes, ptrdiff_t(size.width * texelBytes)};
        const StridedView columns = StridedView{start, texelBytes, ptrdiff_t(size.height * texelBytes)}.transposed();
        for (const StridedView from : {rows, rows.mirroredX(size), columns, columns.mirroredX(size)})
          expectCopied({from, randomRows(to_, size, texelBytes), size, texelBytes});
      }
    }
  }
  munmap(mapping, kRoom + 2 * page);
}

TEST_F(Kernels, FillWithEveryTexelSize) {
  for (const uint32_t texelBytes : kTexelSizes) {
    for (int round = 0; round < 12 && !HasFailure(); ++round) {
      const Size size = round == 0 ? Size{700'000 / texelBytes} : randomSize(texelBytes);
      Fill fill{randomRows(to_, size, texelBytes), size};
      for (uint32_t& word : fill.texel) word = random_();
      expectSameAs(fill,
                   [&](size_t x, size_t y, size_t z) { std::memcpy(fill.to.at(x, y, z), &fill.texel, texelBytes); });
    }
  }
}

}  // namespace
}  // namespace swivel::transfer
