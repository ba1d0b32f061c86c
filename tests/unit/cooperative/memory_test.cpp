// Loads and stores of cooperative matrices.
#include <fmt/core.h>

#include <array>
#include <cstring>
#include <random>

#include "tests/unit/cooperative/matrices.hpp"

namespace swivel::test {
namespace {

using Bytes = std::vector<uint8_t>;

Bytes randomBytes(size_t count) {
  std::mt19937 random(count);
  Bytes bytes(count);
  for (uint8_t& byte : bytes) byte = uint8_t(random());
  return bytes;
}

// In words, as the buffers are.
struct Layout {
  bool byColumns;
  uint32_t stride;
};

// Each tile is loaded in one layout and stored in another.
struct Copy {
  static constexpr uint32_t kTileWords = 2048;

  uint32_t bits;
  uint32_t rows;
  uint32_t columns;
  Layout from;
  Layout to;
  // The sizes of the buffers.
  size_t fromBytes = size_t{4} * kTiles * kTileWords;
  size_t toBytes = fromBytes;

  size_t offsetOf(Layout layout, size_t tile, size_t row, size_t column) const {
    return 4 * (tile * kTileWords + (layout.byColumns ? column : row) * layout.stride) +
           (layout.byColumns ? row : column) * bits / 8;
  }

  // Elements beyond a buffer load as zero, and are not stored.
  Bytes model(const Bytes& source, Bytes target) const {
    for (size_t i = 0; i < size_t{kTiles} * rows * columns; ++i) {
      const size_t read = offsetOf(from, i / columns / rows, i / columns % rows, i % columns);
      const size_t written = offsetOf(to, i / columns / rows, i / columns % rows, i % columns);
      for (size_t byte = 0; byte < bits / 8 && written + bits / 8 <= target.size(); ++byte)
        target[written + byte] = read + bits / 8 <= source.size() ? source[read + byte] : 0;
    }
    return target;
  }

  // `words` declares `source` and `target`.
  Kernel kernel(const std::string& words) const {
    const auto placeIn = [](Layout layout) {
      return fmt::format("tile * {}, {}u, {}", kTileWords, layout.stride, layout.byColumns ? "kColumns" : "kRows");
    };
    return Kernel(matrixKernel(words, fmt::format("Matrix(uint{}_t, {}, {}, A) m; coopMatLoad(m, source, {}); "
                                                  "coopMatStore(m, target, {});",
                                                  bits, rows, columns, placeIn(from), placeIn(to))));
  }

  void expectInBuffers() const {
    Bytes source = randomBytes(fromBytes);
    Bytes target(toBytes, 0xcd);
    const Bytes expected = model(source, target);
    kernel("layout(binding = 0) readonly buffer S { uint source[]; }; layout(binding = 1) buffer T { uint target[]; };")
        .bind(source)
        .bind(target)
        .run();
    EXPECT_TRUE(target == expected) << rows << "x" << columns << " of " << bits << " bits, by "
                                    << (from.byColumns ? "columns" : "rows");
  }
};

TEST(Memory, ChangesLayoutAndStride) {
  Copy{16, 16, 16, {true, 12}, {false, 20}}.expectInBuffers();
  Copy{32, 8, 8, {false, 12}, {true, 8}}.expectInBuffers();
}

TEST(Memory, EverySizeInBothLayouts) {
  for (const uint32_t bits : {8, 16, 32}) {
    for (const auto& [rows, columns] : {std::pair{16U, 16U}, {8U, 8U}, {16U, 32U}, {32U, 8U}, {8U, 24U}}) {
      Copy{bits, rows, columns, {false, 36}, {true, 40}}.expectInBuffers();
      Copy{bits, rows, columns, {true, 36}, {false, 40}}.expectInBuffers();
    }
  }
}

TEST(Memory, EverySizeRepeatsALineWithStrideZero) {
  for (const bool byColumns : {false, true}) {
    Copy{16, 16, 16, {byColumns, 0}, {false, 8}}.expectInBuffers();
    Copy{32, 8, 8, {byColumns, 0}, {false, 8}}.expectInBuffers();
  }
}

TEST(Memory, ChecksTheBoundsOfEachElement) {
  constexpr size_t kTileBytes = size_t{4} * Copy::kTileWords;
  Copy{16, 16, 16, {true, 8}, {false, 8}, kTileBytes + 100, 2 * kTileBytes + 510}.expectInBuffers();
  Copy{32, 8, 8, {false, 8}, {true, 8}, 252, kTileBytes + 44}.expectInBuffers();
}

TEST(Memory, EverySizeOfStrideStaysInBounds) {
  for (const uint32_t stride : {1U << 26, 1U << 30, ~0U})
    Copy{32, 16, 16, {false, stride}, {true, stride}}.expectInBuffers();
}

TEST(Memory, FollowsDeviceAddresses) {
  const Copy copy{16, 16, 8, {false, 4}, {true, 12}};
  const Bytes source = randomBytes(copy.fromBytes);
  Bytes target(copy.toBytes);
  const Bytes expected = copy.model(source, target);
  Kernel kernel = copy.kernel(R"(
      layout(buffer_reference) buffer Words { uint at[]; };
      layout(push_constant) uniform Addresses { Words from; Words to; };
      #define source from.at
      #define target to.at)");
  const std::array<const void*, 2> addresses{source.data(), target.data()};
  std::memcpy(kernel.bindings.pushConstants.data(), addresses.data(), sizeof addresses);
  kernel.run();
  EXPECT_TRUE(target == expected);
}

// The stride counts what the pointer points to.
TEST(Memory, TransposesThroughWorkgroupMemory) {
  Uints words = counting(size_t{kTiles} * 256);
  Kernel(matrixKernel("layout(binding = 0) buffer W { uint words[]; }; shared uvec4 stage[3 * 16 * 5];", R"(
      Matrix(uint, 16, 16, Accumulator) m;
      coopMatLoad(m, words, tile * 256, 16, kRows);
      coopMatStore(m, stage, tile * 16 * 5, 5, kColumns);
      subgroupBarrier();
      coopMatLoad(m, stage, tile * 16 * 5, 5, kRows);
      coopMatStore(m, words, tile * 256, 16, kRows);)"))
      .bind(words)
      .run();
  EXPECT_EQ(words, tabulate(words.size(), [](uint32_t i) { return i / 256 * 256 + i % 16 * 16 + i / 16 % 16; }));
}

}  // namespace
}  // namespace swivel::test
