// Texel reads and writes, queries, descriptor arrays, and the filter rules that have exact answers.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "tests/unit/texture/harness.hpp"

namespace swivel::texture {
namespace {

using ir::as;
using ir::Float;
using ir::Int;
using ir::UInt;

constexpr VkImageViewType k2D = VK_IMAGE_VIEW_TYPE_2D;
constexpr VkImageAspectFlags kColor = VK_IMAGE_ASPECT_COLOR_BIT;
constexpr SamplerInfo kTrilinear{.basic = {.magFilter = VK_FILTER_LINEAR,
                                           .minFilter = VK_FILTER_LINEAR,
                                           .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                                           .maxLod = VK_LOD_CLAMP_NONE}};

Int lane() { return as<Int>(ir::laneIndex()); }
float floatOf(uint32_t bits) { return std::bit_cast<float>(bits); }

// Runs it twice, as generic and as specialised code.
std::array<Lanes<uint32_t>, 4> run(const TestSet& set, Kernel::Build build) {
  const auto generic = Kernel(build).run(nullptr, set.bindings());
  const auto specialized = Kernel(build, set.bindings()).run(nullptr, set.bindings());
  EXPECT_EQ(generic, specialized);
  return specialized;
}

template <typename T>
void fill(const image::Surface& surface, FunctionRef<T(uint32_t x, uint32_t y)> valueAt) {
  for (uint32_t y = 0; y < surface.height; ++y) {
    for (uint32_t x = 0; x < surface.width; ++x) *reinterpret_cast<T*>(surface.at(x, y)) = valueAt(x, y);
  }
}

TEST(Access, WritesAndReadsOnlyTexelsInRange) {
  TestImage target({.format = VK_FORMAT_R8G8B8_UINT, .extent = {5, 3, 1}, .layers = 3, .samples = 4},
                   VK_IMAGE_VIEW_TYPE_2D_ARRAY);
  target.view.range = {kColor, 0, 1, 1, 2};
  const TestSet set(target.view, {});
  const auto results = run(set, [&](const ImageAccess& access) {
    ImageRef image = set.image(target.view.type);
    image.multisampled = true;
    const TexelAddress address{.coordinates = {lane() % 7 - 1, lane() / 4, lane() % 3}, .sample = lane() % 5};
    access.write(image, address, {ir::laneIndex() + 1U, 300U, 7U, 9U}, true);
    return access.read(image, address, ir::Memory::Mutable);
  });

  std::vector<std::byte> expected(target.memory.size());
  for (uint32_t i = 0; i < ir::kLanes; ++i) {
    const bool inRange = i % 7 - 1 < 5 && i / 4 < 3 && i % 3 < 2 && i % 5 < 4;
    EXPECT_EQ(results[0][i], inRange ? i + 1 : 0);
    EXPECT_EQ(results[3][i], 1U);
    if (!inRange) continue;
    const std::byte* texel = target.image.surface(kColor, 0).at(i % 7 - 1, i / 4, 1 + i % 3, i % 5);
    std::memcpy(&expected[texel - target.memory.data()], std::array<uint8_t, 3>{uint8_t(i + 1), 255, 7}.data(), 3);
  }
  EXPECT_EQ(target.memory, expected);
}

TEST(Access, AtomicsReachTheTexelsOfABuffer) {
  std::array<uint32_t, 5> counters{};
  TestSet set(1);
  set.write(0, ImageView::ofBuffer(reinterpret_cast<std::byte*>(counters.data()), 17, VK_FORMAT_R32_UINT));
  const auto add = [&](const ImageAccess& access) {
    const ImageRef buffer{.descriptor = {set.binding(), 0U}, .dimension = Dimension::Buffer};
    const auto [pointer, inRange] = access.pointerTo(buffer, {.coordinates = {lane() / 3}});
    return Texel{ir::atomic(ir::AtomicOp::Add, pointer, ir::laneIndex(), inRange)};
  };
  for (const Bindings& bound : {set.bindings(), Bindings{}}) {
    counters = {};
    Kernel(add, bound).run(nullptr, set.bindings());
    EXPECT_EQ(counters, (std::array<uint32_t, 5>{3, 12, 21, 30, 0}));
  }
}

// VK_WHOLE_SIZE gives one when less than a texel is left. Unlike a null descriptor, it has a format.
TEST(Access, AnEmptyBufferViewReadsAsOutOfRange) {
  std::array<std::byte, 3> bytes{std::byte{7}};
  TestSet set(1);
  set.write(0, ImageView::ofBuffer(bytes.data(), bytes.size(), VK_FORMAT_R32_UINT));
  const auto results = run(set, [&](const ImageAccess& access) {
    const ImageRef buffer{.descriptor = {set.binding(), 0U}, .dimension = Dimension::Buffer};
    return access.read(buffer, {.coordinates = {lane()}}, ir::Memory::Mutable);
  });
  EXPECT_EQ((std::array{results[0][0], results[3][0]}), (std::array{0U, 1U}));
}

TEST(Access, QueriesDescribeTheView) {
  TestImage cubes({.format = VK_FORMAT_R8_UNORM, .extent = {20, 20, 1}, .levels = 5, .layers = 18},
                  VK_IMAGE_VIEW_TYPE_CUBE_ARRAY);
  cubes.view.range = {kColor, 1, 3, 6, 12};
  const TestSet set(cubes.view, {});
  const auto results = run(set, [&](const ImageAccess& access) {
    const ImageRef image = set.image(cubes.view.type);
    const auto size = access.size(image, lane() % 3);
    return Texel{as<UInt>(size[1]), as<UInt>(size[2]), as<UInt>(access.levelCount(image)),
                 as<UInt>(access.sampleCount(image))};
  });
  for (uint32_t i = 0; i < 3; ++i)
    EXPECT_EQ((std::array{results[0][i], results[1][i], results[2][i], results[3][i]}),
              (std::array{10U >> i, 2U, 3U, 1U}));
}

TEST(Access, AnUncompressedViewSeesBlocksAsTexels) {
  TestImage blocks({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {20, 9, 1}, .levels = 2}, k2D);
  blocks.view.format = VK_FORMAT_R32G32_UINT;
  blocks.view.range = {kColor, 1, 1, 0, 1};
  *blocks.image.surface(kColor, 1).at(2, 0) = std::byte{42};
  const TestSet set(blocks.view, {});
  const auto results = run(set, [&](const ImageAccess& access) {
    const auto size = access.size(set.image(k2D), 0);
    return Texel{as<UInt>(size[0]), as<UInt>(size[1]),
                 access.read(set.image(k2D), {.coordinates = {2, 0}}, ir::Memory::Mutable)[0]};
  });
  EXPECT_EQ((std::array{results[0][0], results[1][0], results[2][0]}), (std::array{3U, 1U, 42U}));
}

TEST(Access, AViewWithTexelsOfTheWrongSizeTouchesNothing) {
  TestImage narrow({.format = VK_FORMAT_R8_UINT, .extent = {16, 1, 1}}, k2D);
  narrow.view.format = VK_FORMAT_R32G32B32A32_UINT;
  const TestSet set(narrow.view, {});
  run(set, [&](const ImageAccess& access) {
    access.write(set.image(k2D), {.coordinates = {lane(), 0}}, {1U, 1U, 1U, 1U}, true);
    return Texel{};
  });
  EXPECT_EQ(narrow.memory, std::vector<std::byte>(narrow.memory.size()));
}

// Some elements are inlined, some called, some null, and the last ones lie beyond what specialisation inspects.
TEST(Descriptors, EachLaneSamplesItsOwnElement) {
  TestImage bytes({.format = VK_FORMAT_R8_UNORM, .extent = {1, 1, 1}}, k2D);
  TestImage floats({.format = VK_FORMAT_R32_SFLOAT, .extent = {8, 8, 1}, .levels = 4}, k2D);
  bytes.memory[0] = std::byte{255};
  for (uint32_t level = 0; level < 4; ++level)
    fill<float>(floats.image.surface(kColor, level), [&](uint32_t, uint32_t) { return 10.0F + float(level); });
  TestSet set(40);
  for (uint32_t index = 0; index < 40; ++index) {
    if (index % 4 != 3) set.write(index, ImageView::ofImage(index % 4 == 1 ? floats.view : bytes.view), kTrilinear);
  }
  const auto results = run(set, [&](const ImageAccess& access) {
    const ImageRef image = set.image(k2D, ir::laneIndex() * 5U % 36U);
    // Four texels a pixel, which the lanes of a quad must agree on although they part ways.
    return access.sample(image, image.descriptor, {.coordinates = {ir::convert<Float>(lane() & 1) * 0.5F, 0.0F}});
  });
  for (uint32_t i = 0; i < ir::kLanes; ++i)
    EXPECT_EQ(floatOf(results[0][i]), (std::array{1, 12, 1, 0}[i * 5 % 4])) << i;
}

// While a command is pending, the application may rewrite the elements that it does not reach. So the key that a
// routine is kept under and the descriptors that it was built for may differ.
TEST(Descriptors, PartiallyBoundOnesMayChangeAfterSpecialisation) {
  TestImage bytes({.format = VK_FORMAT_R8_UNORM, .extent = {1, 1, 1}}, k2D);
  TestImage floats({.format = VK_FORMAT_R32_SFLOAT, .extent = {8, 8, 1}, .levels = 4}, k2D);
  bytes.memory[0] = std::byte{255};
  for (uint32_t level = 0; level < 4; ++level)
    fill<float>(floats.image.surface(kColor, level), [&](uint32_t, uint32_t) { return 10.0F + float(level); });
  for (const bool constantIndex : {true, false}) {
    TestSet set(2);
    const auto writeAll = [&](const TestImage& image, const SamplerInfo& sampler) {
      for (const uint32_t index : {0, 1}) set.write(index, ImageView::ofImage(image.view), sampler);
    };
    const auto sample = [&](const ImageAccess& access) {
      ImageRef image = set.image(k2D, constantIndex ? UInt(1U) : ir::laneIndex() % 2U);
      image.descriptor.binding.layout.partiallyBound = VK_TRUE;
      return access.sample(image, image.descriptor, {.coordinates = {ir::convert<Float>(lane() & 1) * 0.5F, 0.0F}});
    };
    const Kernel forNull(sample, set.bindings());
    writeAll(bytes, {});
    const Kernel forBytes(sample, set.bindings());
    const auto expectAll = [&](float expected) {
      for (const Kernel* kernel : {&forNull, &forBytes}) {
        const auto results = kernel->run(nullptr, set.bindings());
        for (const uint32_t bits : results[0]) ASSERT_EQ(floatOf(bits), expected) << constantIndex;
      }
    };
    expectAll(1);
    writeAll(floats, kTrilinear);
    expectAll(12);
  }
}

TEST(Descriptors, TheKeyCoversFormatsAndModesButNotSizes) {
  const auto keyOf = [](VkFormat format, uint32_t width, const SamplerInfo& sampler) {
    const TestImage image({.format = format, .extent = {width, 4, 1}}, k2D);
    const TestSet set(image.view, sampler);
    return specializationKey(std::array{set.binding()}, set.bindings(), {});
  };
  EXPECT_EQ(keyOf(VK_FORMAT_R8_UNORM, 4, {}), keyOf(VK_FORMAT_R8_UNORM, 9, {}));
  EXPECT_NE(keyOf(VK_FORMAT_R8_UNORM, 4, {}), keyOf(VK_FORMAT_R8_SNORM, 4, {}));
  EXPECT_NE(keyOf(VK_FORMAT_R8_UNORM, 4, {}), keyOf(VK_FORMAT_R8_UNORM, 4, kTrilinear));
}

TEST(Descriptors, NullOnesReadZeroAndDropWrites) {
  const TestSet set(1);
  const auto results = run(set, [&](const ImageAccess& access) {
    const ImageRef image = set.image(k2D);
    access.write(image, {.coordinates = {0, 0}}, {1U, 1U, 1U, 1U}, true);
    return Texel{access.sample(image, image.descriptor, {.coordinates = {0.0F, 0.0F}})[0] + 1U,
                 as<UInt>(access.size(image, 0)[0]) + 1U};
  });
  EXPECT_EQ(results[0][0], 1U);
  EXPECT_EQ(results[1][0], 1U);
}

TEST(Filter, WhiteStaysExactlyOne) {
  for (const VkFormat format : {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R16_UNORM}) {
    for (const VkImageViewType type : {k2D, VK_IMAGE_VIEW_TYPE_CUBE}) {
      TestImage white({.format = format, .extent = {5, 5, 1}, .levels = 3, .layers = 6}, type);
      std::fill(white.memory.begin(), white.memory.end(), std::byte{255});
      const TestSet set(white.view, kTrilinear);
      const auto results = run(set, [&](const ImageAccess& access) {
        const Float step = ir::convert<Float>(lane()) * 0.137F;
        return access.sample(set.image(type), set.image(type).descriptor,
                             {.coordinates = {step, 1.0F - step, 0.7F}, .lod = step});
      });
      for (const uint32_t bits : results[0]) EXPECT_EQ(floatOf(bits), 1) << format;
    }
  }
}

// The border replaces only the components that the view's format has, whatever it is decoded to.
TEST(Filter, ATransparentBorderIsOpaqueInAFormatWithoutAlpha) {
  for (const image::FormatInfo& format : image::knownFormats()) {
    if (!format.isCompressed()) continue;
    const std::string_view name = format.name;
    const auto isAnyOf = [&](std::initializer_list<const char*> parts) {
      return std::ranges::any_of(parts, [&](const char* part) { return name.find(part) != name.npos; });
    };
    const TestImage blocks({.format = format.format, .extent = {4, 4, 1}}, k2D);
    const TestSet set(blocks.view, {.basic = {.addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER}});
    const auto results = run(set, [&](const ImageAccess& access) {
      return access.sample(set.image(k2D), set.image(k2D).descriptor, {.coordinates = {2.0F, 0.5F}});
    });
    EXPECT_EQ(floatOf(results[3][0]), isAnyOf({"BC1_RGB_", "BC4", "BC5", "BC6H", "R8G8B8_", "EAC"}) ? 1 : 0) << name;
  }
}

TEST(Filter, LinearFiltersKeepEachSrgbCodeWithinAFifthOfAStep) {
  TestImage ramp({.format = VK_FORMAT_R8G8B8A8_SRGB, .extent = {256, 1, 1}}, k2D);
  fill<uint32_t>(ramp.image.surface(kColor, 0), [](uint32_t x, uint32_t) { return x * 0x01010101; });
  const TestSet set(ramp.view, kTrilinear);
  const Kernel kernel(
      [&](const ImageAccess& access) {
        const Float s = (ir::convert<Float>(lane() + ir::load<Int>({ir::parameter(0)})) + 0.5F) / 256.0F;
        return access.sample(set.image(k2D), set.image(k2D).descriptor, {.coordinates = {s, 0.5F}});
      },
      set.bindings());
  for (uint32_t code = 0; code < 256; ++code) {
    const auto results = kernel.run(&code, set.bindings());
    for (uint32_t i = 0; i < 4; ++i) {
      const auto exact = [&](uint32_t field) { return model::decodeChannel(ramp.image.format(), i, field); };
      EXPECT_NEAR(floatOf(results[i][0]), exact(code), i == 3 ? 1e-7 : (exact(code + 1) - exact(code)) / 5) << code;
    }
  }
}

TEST(Filter, AnInfinityWithNoWeightDoesNotSpread) {
  TestImage image({.format = VK_FORMAT_R32_SFLOAT, .extent = {2, 1, 1}}, k2D);
  fill<float>(image.image.surface(kColor, 0), [](uint32_t x, uint32_t) { return x == 0 ? 3 : INFINITY; });
  const TestSet set(image.view, kTrilinear);
  const auto results = run(set, [&](const ImageAccess& access) {
    const Float s = ir::convert<Float>(lane() + 1) * 0.25F;
    return access.sample(set.image(k2D), set.image(k2D).descriptor, {.coordinates = {s, 0.5F}});
  });
  EXPECT_EQ(floatOf(results[0][0]), 3);
  EXPECT_EQ(floatOf(results[0][1]), INFINITY);
}

TEST(Filter, AnisotropyAveragesAlongTheLongAxisOnly) {
  TestImage stripes({.format = VK_FORMAT_R32G32_SFLOAT, .extent = {64, 64, 1}, .levels = 7}, k2D);
  using Pair = std::array<float, 2>;
  fill<Pair>(stripes.image.surface(kColor, 0), [](uint32_t x, uint32_t y) { return Pair{float(x % 2), float(y % 2)}; });
  SamplerInfo sampler = kTrilinear;
  sampler.basic.anisotropyEnable = VK_TRUE;
  sampler.basic.maxAnisotropy = 16;
  for (const VkFilter filter : {VK_FILTER_LINEAR, VK_FILTER_NEAREST}) {
    sampler.basic.minFilter = sampler.basic.magFilter = filter;
    const TestSet set(stripes.view, sampler);
    const auto results = run(set, [&](const ImageAccess& access) {
      const SampleRequest request{
          .coordinates = {20.5F / 64, 21.5F / 64}, .gradientX = {12.0F / 64, 0.0F}, .gradientY = {0.0F, 1.0F / 64}};
      return access.sample(set.image(k2D), set.image(k2D).descriptor, request);
    });
    EXPECT_NEAR(floatOf(results[0][0]), 0.5, 0.06);
    EXPECT_EQ(floatOf(results[1][0]), 1);
  }
}

TEST(Filter, TheLodQueryGivesTheLevelAndTheLogarithm) {
  const TestImage image({.format = VK_FORMAT_R8_UNORM, .extent = {32, 32, 1}, .levels = 3}, k2D);
  const TestSet set(image.view, kTrilinear);
  const auto results = run(set, [&](const ImageAccess& access) {
    // The quads step by 0.75, 3, 5.25 and 7.5 texels.
    const Float s = ir::convert<Float>((lane() & 1) * (lane() / 4 * 3 + 1)) * (0.75F / 32);
    const auto [level, lod] = access.queryLod(set.image(k2D), set.image(k2D).descriptor, {.coordinates = {s, 0.0F}});
    return Texel{as<UInt>(level), as<UInt>(lod)};
  });
  for (size_t quad = 0; quad < 4; ++quad) {
    const double lod = std::log2(0.75 * double(3 * quad + 1));
    EXPECT_NEAR(floatOf(results[0][4 * quad]), std::clamp(lod, 0.0, 2.0), 0.0006);
    EXPECT_NEAR(floatOf(results[1][4 * quad]), lod, 0.0006);
  }
}

}  // namespace
}  // namespace swivel::texture
