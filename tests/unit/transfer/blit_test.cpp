#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "tests/unit/image/host_image.hpp"
#include "tests/unit/transfer/methods.hpp"
#include "tools/lib/scenes/transfers/cubic_kernel.hpp"
#include "transfer/plan.hpp"

namespace swivel::transfer {
namespace {

using image::formatInfo;
using test::HostImage;

constexpr VkImageAspectFlags kColor = VK_IMAGE_ASPECT_COLOR_BIT;
constexpr VkImageSubresourceLayers kFirstLayer{kColor, 0, 0, 1};
constexpr Method kGeneral{.target = kTargets[0], .tunedKernels = false};

void runAll(const Plan& plan, const Method& method) {
  for (const Job& job : plan.jobs) run(job, method);
}

void expectTunedEqualsGeneral(const Plan& plan, const HostImage& to) {
  const auto resultOf = [&](const Method& method) {
    std::memset(to.memory(), 0xa5, to.size());
    runAll(plan, method);
    return to.memory();
  };
  resultOf(kGeneral);
  const std::vector<std::byte> general = to.bytes();
  for (const Method& method : test::tunedMethods()) {
    ASSERT_EQ(std::memcmp(resultOf(method), general.data(), to.size()), 0) << test::describe(method);
  }
}

// The model reads formats whose channels are bytes, 16-bit unorm or floats.
double channelOf(const image::Surface& surface, std::array<int, 3> texel, size_t c, uint32_t sample = 0) {
  const image::FormatInfo& format = formatInfo(surface.format);
  if (format.channels[c].bits == 0) return c == 3 ? 1 : 0;
  const std::byte* bytes = surface.at(texel[0], texel[1], texel[2], sample) + format.channels[c].offset / 8;
  if (format.channels[c].bits == 32) return *reinterpret_cast<const float*>(bytes);
  if (format.channels[c].bits == 16) return *reinterpret_cast<const uint16_t*>(bytes) / 65535.0;
  return int(*bytes) / 255.0;
}

bool isSrgb(VkFormat format, size_t c) { return formatInfo(format).numeric == image::Numeric::Srgb && c < 3; }
double toLinear(double value) { return value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4); }
double toSrgb(double value) { return value <= 0.0031308 ? value * 12.92 : 1.055 * std::pow(value, 1 / 2.4) - 0.055; }

double linearChannelOf(const image::Surface& surface, std::array<int, 3> texel, size_t c, uint32_t sample = 0) {
  const double value = channelOf(surface, texel, c, sample);
  return isSrgb(surface.format, c) ? toLinear(value) : value;
}

void expectChannel(const image::Surface& surface, std::array<int, 3> texel, size_t c, double linear, double tolerance) {
  if (formatInfo(surface.format).channels[c].bits == 0) return;
  ASSERT_NEAR(channelOf(surface, texel, c), isSrgb(surface.format, c) ? toSrgb(linear) : linear, tolerance)
      << "channel " << c << " of (" << texel[0] << ", " << texel[1] << ", " << texel[2] << ")";
}

// The specification's "Image Copies With Scaling", in doubles.
double modelBlit(const image::Surface& from, const VkImageBlit& region, VkFilter filter, std::array<int, 3> texel,
                 size_t c) {
  const auto along = [](const VkOffset3D& offset, size_t axis) {
    return std::array{offset.x, offset.y, offset.z}[axis];
  };
  double sum = 0;
  for (int corner = 0; corner < (filter == VK_FILTER_LINEAR ? 8 : 1); ++corner) {
    std::array<int, 3> source{};
    double weight = 1;
    for (size_t axis = 0; axis < 3; ++axis) {
      const int start = along(region.srcOffsets[0], axis);
      const int target = along(region.dstOffsets[0], axis);
      double position = start + (texel[axis] + 0.5 - target) * (along(region.srcOffsets[1], axis) - start) /
                                    (along(region.dstOffsets[1], axis) - target);
      const int second = corner >> axis & 1;
      if (filter == VK_FILTER_LINEAR) {
        position -= 0.5;
        weight *= std::abs(1 - second - (position - std::floor(position)));
      }
      source[axis] = std::clamp(int(std::floor(position)) + second, 0,
                                int(std::array{from.width, from.height, from.slices}[axis]) - 1);
    }
    sum += weight * linearChannelOf(from, source, c);
  }
  return sum;
}

double modelCubicBlit(const image::Surface& from, const VkImageBlit& region, VkCubicFilterWeightsQCOM weights,
                      std::array<int, 3> texel, size_t c) {
  const auto [source, sourceEnd] = region.srcOffsets;
  const auto [target, targetEnd] = region.dstOffsets;
  const double u = source.x + (texel[0] + 0.5 - target.x) * (sourceEnd.x - source.x) / (targetEnd.x - target.x) - 0.5;
  const double v = source.y + (texel[1] + 0.5 - target.y) * (sourceEnd.y - source.y) / (targetEnd.y - target.y) - 0.5;
  double sum = 0;
  for (int y = int(v) - 2; y <= int(v) + 2; ++y) {
    for (int x = int(u) - 2; x <= int(u) + 2; ++x) {
      const std::array inside{std::clamp(x, 0, int(from.width) - 1), std::clamp(y, 0, int(from.height) - 1), 0};
      sum += transfers::cubicKernel(weights, u - x) * transfers::cubicKernel(weights, v - y) *
             linearChannelOf(from, inside, c);
    }
  }
  return sum;
}

template <typename Body>
void forEachChannelIn(const VkOffset3D (&corners)[2], Body body) {
  const auto [a, b] = corners;
  for (int z = std::min(a.z, b.z); z < std::max(a.z, b.z); ++z) {
    for (int y = std::min(a.y, b.y); y < std::max(a.y, b.y); ++y) {
      for (int x = std::min(a.x, b.x); x < std::max(a.x, b.x) && !testing::Test::HasFailure(); ++x) {
        for (size_t c = 0; c < 4; ++c) body(std::array{x, y, z}, c);
      }
    }
  }
}

class Filtering : public testing::Test {
 protected:
  uint32_t below(uint32_t limit) { return random_() % limit; }

  // Floats are drawn from 0 to 1.
  void randomizeColors(const HostImage& image) {
    image.randomize(random_);
    if (image.format().channels[0].bits != 32) return;
    auto* floats = reinterpret_cast<float*>(image.memory());
    std::generate_n(floats, image.size() / sizeof(float), [&] { return float(below(1000)) / 1000; });
  }

  // Not empty, and in either order along each axis.
  void pickCorners(VkOffset3D (&corners)[2], VkExtent3D extent) {
    const auto pick = [&](int32_t& first, int32_t& second, uint32_t size) {
      first = int32_t(below(size / 4 + 1));
      second = int32_t(size - below(size / 4 + 1));
      if (below(2) != 0) std::swap(first, second);
    };
    pick(corners[0].x, corners[1].x, extent.width);
    pick(corners[0].y, corners[1].y, extent.height);
    pick(corners[0].z, corners[1].z, extent.depth);
  }

  VkImageBlit randomRegion(const HostImage& from, const HostImage& to) {
    VkImageBlit region{.srcSubresource = kFirstLayer, .dstSubresource = kFirstLayer};
    pickCorners(region.srcOffsets, from.shape().extent);
    pickCorners(region.dstOffsets, to.shape().extent);
    return region;
  }

  std::mt19937 random_{2};
};

TEST_F(Filtering, TunedBlitsEqualTheGeneralPath) {
  constexpr std::pair<VkFormat, VkFormat> kPairs[] = {{VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM},
                                                      {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM},
                                                      {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R8G8B8A8_SRGB},
                                                      {VK_FORMAT_R8G8B8A8_SNORM, VK_FORMAT_B8G8R8A8_SNORM},
                                                      {VK_FORMAT_R8G8B8A8_SINT, VK_FORMAT_B8G8R8A8_SINT},
                                                      {VK_FORMAT_A8B8G8R8_UNORM_PACK32, VK_FORMAT_R8G8B8A8_UNORM},
                                                      {VK_FORMAT_R8_UNORM, VK_FORMAT_R8_UNORM},
                                                      {VK_FORMAT_R16_SNORM, VK_FORMAT_R16_SNORM},
                                                      {VK_FORMAT_B8G8R8_UNORM, VK_FORMAT_B8G8R8_UNORM},
                                                      {VK_FORMAT_R16G16B16_UINT, VK_FORMAT_R16G16B16_UINT},
                                                      {VK_FORMAT_R32G32_UINT, VK_FORMAT_R32G32_UINT},
                                                      {VK_FORMAT_R32G32B32_UINT, VK_FORMAT_R32G32B32_UINT},
                                                      {VK_FORMAT_R32G32B32A32_UINT, VK_FORMAT_R32G32B32A32_UINT}};
  for (const auto& [fromFormat, toFormat] : kPairs) {
    for (int round = 0; round < 16 && !HasFailure(); ++round) {
      SCOPED_TRACE(testing::Message() << formatInfo(fromFormat).name << " to " << formatInfo(toFormat).name
                                      << ", round " << round);
      const Rotation rotation = Rotation::quarterTurns(round);
      const bool scaled = round >= 4;
      const VkExtent3D extent{1 + below(round % 3 == 0 ? 900 : 60), 1 + below(70), 1};
      const VkExtent3D turned = rotation.swapsAxes() ? VkExtent3D{extent.height, extent.width, 1} : extent;
      const HostImage from(
          {.format = fromFormat, .extent = scaled ? VkExtent3D{1 + below(200), 1 + below(90), 1} : extent});
      const HostImage to({.format = toFormat, .extent = turned});
      from.randomize(random_);
      const VkImageBlit whole{kFirstLayer,
                              {{}, {int(extent.width), int(extent.height), 1}},
                              kFirstLayer,
                              {{}, {int(turned.width), int(turned.height), 1}}};
      const bool linear = round >= 8 && !from.format().isInteger();
      Plan plan;
      planBlit(plan, from, to, scaled ? randomRegion(from, to) : whole, linear ? VK_FILTER_LINEAR : VK_FILTER_NEAREST,
               rotation.transform());
      expectTunedEqualsGeneral(plan, to);
    }
  }
}

TEST_F(Filtering, TunedBlitsOfHalvesEqualTheGeneralPath) {
  constexpr VkFormat kHalves = VK_FORMAT_R16G16B16A16_SFLOAT;
  constexpr uint16_t kSpecial[] = {0, 0x8000, 0x7c00, 0xfc00, 1, 0x7bff, 0xfe01, 0x7d00};
  for (int round = 0; round < 24 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const HostImage from({.format = kHalves, .extent = {1 + below(round % 2 == 0 ? 700 : 9), 1 + below(90), 1}});
    const HostImage to({.format = kHalves, .extent = {1 + below(round % 3 == 0 ? 600 : 60), 1 + below(70), 1}});
    std::generate_n(reinterpret_cast<uint16_t*>(from.memory()), from.size() / 2, [&] {
      return below(3) == 0 ? kSpecial[below(std::size(kSpecial))] : uint16_t(below(0x7c00) | below(2) << 15);
    });
    Plan plan;
    planBlit(plan, from, to, randomRegion(from, to), VK_FILTER_LINEAR, Rotation::quarterTurns(round / 2).transform());
    expectTunedEqualsGeneral(plan, to);
  }
}

TEST_F(Filtering, CubicBlitsFollowTheirSplines) {
  constexpr std::array kFormats{VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R8_UNORM,
                                VK_FORMAT_B8G8R8_UNORM, VK_FORMAT_R32G32B32A32_SFLOAT};
  for (size_t round = 0; round < 60 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const auto extent = [&] { return VkExtent3D{1 + below(below(3) == 0 ? 300 : 20), 1 + below(40), 1}; };
    const HostImage from({.format = kFormats[round % kFormats.size()], .extent = extent()});
    const HostImage to({.format = VK_FORMAT_R32G32B32A32_SFLOAT, .extent = extent()});
    randomizeColors(from);
    const VkImageBlit region = randomRegion(from, to);
    const auto weights = VkCubicFilterWeightsQCOM(round % 4);
    Plan plan;
    planBlit(plan, from, to, region, {VK_FILTER_CUBIC_EXT, weights}, {});
    runAll(plan, {});
    forEachChannelIn(region.dstOffsets, [&](std::array<int, 3> texel, size_t c) {
      expectChannel(to.surface(kColor, 0), texel, c, modelCubicBlit(from.surface(kColor, 0), region, weights, texel, c),
                    2e-4);
    });
  }
}

TEST_F(Filtering, BlitsFollowTheSpecification) {
  constexpr std::array kFormats{VK_FORMAT_R8G8B8A8_UNORM,     VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R8_UNORM,
                                VK_FORMAT_R8G8_UNORM,         VK_FORMAT_B8G8R8_UNORM,  VK_FORMAT_R16G16B16A16_UNORM,
                                VK_FORMAT_R32G32B32A32_SFLOAT};
  constexpr size_t kCount = kFormats.size();
  constexpr size_t kPairs = kCount * kCount;
  for (size_t round = 0; round < 4 * kPairs && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const bool is3d = round >= 2 * kPairs;
    const auto shapeIn = [&](VkFormat format) {
      return image::ImageShape{is3d ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
                               format,
                               {1 + below(is3d ? 24 : 100), 1 + below(12), is3d ? 1 + below(5) : 1}};
    };
    const HostImage from(shapeIn(kFormats[round % kCount]));
    const HostImage to(shapeIn(kFormats[round / kCount % kCount]));
    randomizeColors(from);
    const VkFilter filter = round / kPairs % 2 != 0 ? VK_FILTER_LINEAR : VK_FILTER_NEAREST;
    const VkImageBlit region = randomRegion(from, to);
    Plan plan;
    planBlit(plan, from, to, region, filter, {});
    runAll(plan, {});
    // Half a step for rounding, and up to half a step for the 8-bit weights of each axis.
    const double steps = filter == VK_FILTER_NEAREST ? 0.52 : is3d ? 2 : 1.5;
    const double tolerance = to.format().channels[0].bits > 8 ? 1e-4 : steps / 255;
    forEachChannelIn(region.dstOffsets, [&](std::array<int, 3> texel, size_t c) {
      expectChannel(to.surface(kColor, 0), texel, c, modelBlit(from.surface(kColor, 0), region, filter, texel, c),
                    tolerance);
    });
  }
}

TEST_F(Filtering, IntegerBlitsClamp) {
  const HostImage from({.format = VK_FORMAT_R32G32B32_SINT, .extent = {1, 1, 1}});
  const HostImage to({.format = VK_FORMAT_R8G8B8A8_SINT, .extent = {1, 1, 1}});
  std::copy_n(std::array{300, -300, -7}.data(), 3, reinterpret_cast<int32_t*>(from.memory()));
  Plan plan;
  planBlit(plan, from, to, randomRegion(from, to), VK_FILTER_NEAREST, {});
  runAll(plan, {});
  using Texel = std::array<int8_t, 4>;
  EXPECT_EQ(*reinterpret_cast<Texel*>(to.memory()), (Texel{127, -128, -7, 1}));
}

TEST_F(Filtering, ResolvesAverageSamplesOrTakeTheFirstInteger) {
  for (const VkFormat format : {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8_UNORM, VK_FORMAT_B8G8R8_UNORM,
                                VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R32G32_SFLOAT, VK_FORMAT_R8G8_UINT}) {
    for (const uint32_t samples : {2, 4, 8}) {
      SCOPED_TRACE(testing::Message() << formatInfo(format).name << " with " << samples);
      const HostImage from({.format = format, .extent = {75, 9, 1}, .layers = 3, .samples = samples});
      const HostImage to({.format = format, .extent = {80, 9, 1}, .layers = 2});
      randomizeColors(from);
      Plan plan;
      planResolve(plan, from, to, {{kColor, 0, 1, 2}, {2, 3, 0}, {kColor, 0, 0, 2}, {5, 1, 0}, {73, 6, 1}});
      expectTunedEqualsGeneral(plan, to);

      const uint32_t used = from.format().isInteger() ? 1 : samples;
      forEachChannelIn({{5, 1, 0}, {78, 7, 2}}, [&](std::array<int, 3> texel, size_t c) {
        double mean = 0;
        for (uint32_t sample = 0; sample < used; ++sample) {
          mean +=
              linearChannelOf(from.surface(kColor, 0), {texel[0] - 3, texel[1] + 2, texel[2] + 1}, c, sample) / used;
        }
        const bool halvesRoundUp = from.format().numeric == image::Numeric::Unorm;
        if (halvesRoundUp) mean = std::floor(mean * 255 + 0.5001) / 255;
        expectChannel(to.surface(kColor, 0), texel, c, mean, format == VK_FORMAT_B8G8R8A8_SRGB ? 0.52 / 255 : 1e-6);
      });
    }
  }
}

}  // namespace
}  // namespace swivel::transfer
