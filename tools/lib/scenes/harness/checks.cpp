#include "tools/lib/scenes/harness/checks.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace swivel::render {

using namespace client;

namespace {

const Vec4* samplesAt(const Picture& values, uint32_t x, uint32_t y) {
  return reinterpret_cast<const Vec4*>(values.texel(x, y));
}

bool isNear(const Vec4& a, const Vec4& b, float tolerance) {
  return std::fabs(a.x - b.x) <= tolerance && std::fabs(a.y - b.y) <= tolerance && std::fabs(a.z - b.z) <= tolerance &&
         std::fabs(a.w - b.w) <= tolerance;
}

std::string describe(const Vec4& value) {
  return fmt::format("({:.4f}, {:.4f}, {:.4f}, {:.4f})", value.x, value.y, value.z, value.w);
}

std::string describe(const Conditions& conditions) {
  return fmt::format("{}x{} with {} samples at {} degrees", conditions.frame.width, conditions.frame.height,
                     int(conditions.samples), conditions.degrees);
}

Vec4 resolved(std::span<const Vec4> samples, VkResolveModeFlagBits mode) {
  if (mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT) return samples.front();
  // Only depth and stencil have these modes, and they have one channel.
  if (mode == VK_RESOLVE_MODE_MIN_BIT) return std::ranges::min(samples, {}, &Vec4::x);
  if (mode == VK_RESOLVE_MODE_MAX_BIT) return std::ranges::max(samples, {}, &Vec4::x);
  Vec4 mean;
  for (const Vec4& sample : samples) {
    for (const auto channel : {&Vec4::x, &Vec4::y, &Vec4::z, &Vec4::w})
      mean.*channel += sample.*channel / float(samples.size());
  }
  return mean;
}

// Those unlike the corner, which scenes with little to show leave clear.
size_t drawnPixels(const Picture& picture) {
  size_t count = 0;
  for (size_t offset = 0; offset < picture.bytes.size(); offset += picture.texelSize) {
    count += std::memcmp(&picture.bytes[offset], picture.bytes.data(), picture.texelSize) != 0;
  }
  return count;
}

using Expectation = FunctionRef<Vec4(uint32_t x, uint32_t y, uint32_t sample)>;

std::string differenceInValues(const Plane& plane, Expectation expected, float tolerance, size_t allowed = 0) {
  const Picture& picture = plane.picture;
  size_t wrongPixels = 0;
  std::string example;
  for (uint32_t y = 0; y < picture.height; ++y) {
    for (uint32_t x = 0; x < picture.width; ++x) {
      for (uint32_t sample = 0; sample < picture.texelSize / sizeof(Vec4); ++sample) {
        const Vec4 actual = samplesAt(picture, x, y)[sample];
        if (isNear(actual, expected(x, y, sample), tolerance)) continue;
        if (wrongPixels++ == 0) {
          example = fmt::format("({}, {}) sample {} is {}, not {}", x, y, sample, describe(actual),
                                describe(expected(x, y, sample)));
        }
        break;
      }
    }
  }

  if (wrongPixels <= allowed) return {};
  return fmt::format("{}: {} pixels are wrong ({} may be); {}\n", plane.describe(), wrongPixels, allowed, example);
}

}  // namespace

std::string differenceInBytes(const std::vector<Plane>& actual, const std::vector<Plane>& expected, int degrees) {
  std::string problems;
  for (size_t index = 0; index < actual.size(); ++index) {
    const Plane& plane = actual[index];
    const Difference difference =
        compare(plane.picture, rotated(expected[index].picture, plane.source == Source::Attachment ? degrees : 0));
    if (difference.texels == 0) continue;
    problems += fmt::format("{}: {} texels differ, first ({}, {}) in memory\n", plane.describe(), difference.texels,
                            difference.firstX, difference.firstY);
  }
  return problems;
}

std::string checkRotations(Renderer& renderer, const Scene& scene, Conditions conditions,
                           const std::vector<Plane>& identity) {
  for (const int degrees : {90, 180, 270}) {
    conditions.degrees = degrees;
    const std::string problems = differenceInBytes(renderer.render(scene, conditions), identity, degrees);
    if (!problems.empty()) return fmt::format("{}:\n{}", describe(conditions), problems);
  }
  return {};
}

std::string checkAsymmetry(const std::vector<Plane>& identity) {
  const auto symmetric = [](const Plane& plane) { return plane.picture == rotated(plane.picture, 180); };
  return std::ranges::all_of(identity, symmetric) ? "the picture is the same upside down" : "";
}

std::string checkModel(Renderer& renderer, const Scene& scene, const Conditions& conditions) {
  const std::vector<Plane> planes = renderer.render(scene, conditions, Readout::Values);
  for (const Plane& plane : planes) {
    if (plane.name != planes.front().name || plane.resolvedBy != planes.front().resolvedBy) break;
    const auto expected = [&](uint32_t x, uint32_t y, uint32_t sample) {
      return scene.oracle.model({renderer.device(), conditions.frame, conditions.samples, x, y, plane.layer, sample});
    };
    const std::string problems = differenceInValues(plane, expected, scene.oracle.tolerance);
    if (!problems.empty()) return fmt::format("{}:\n{}", describe(conditions), problems);
  }
  return {};
}

std::string checkResolves(Renderer& renderer, const Scene& scene, const Conditions& conditions) {
  const std::vector<Plane> planes = renderer.render(scene, conditions, Readout::Values);
  std::string problems;
  for (const Plane& plane : planes) {
    if (!plane.resolvedBy) continue;
    const Plane& source = *std::ranges::find_if(
        planes, [&](const Plane& other) { return other.name == plane.name && other.layer == plane.layer; });
    const auto expected = [&](uint32_t x, uint32_t y, uint32_t) {
      return resolved({samplesAt(source.picture, x, y), size_t(conditions.samples)}, plane.resolvedBy);
    };
    problems += differenceInValues(plane, expected, scene.oracle.tolerance);
  }
  return problems.empty() ? "" : fmt::format("{}:\n{}", describe(conditions), problems);
}

Scene forPeer(Scene scene) {
  for (Draw& draw : scene.draws) {
    draw.swapsTessellationModes = false;
    if (draw.perPrimitive.empty()) draw.meshing = Meshing::None;
  }
  return scene;
}

std::string checkPeer(Renderer& renderer, Renderer& peer, const Scene& scene) {
  const Conditions conditions{.samples = scene.oracle.samples};
  const std::vector<Plane> actual = renderer.render(scene, conditions, Readout::Values);
  const std::vector<Plane> expected = peer.render(forPeer(scene), conditions, Readout::Values);
  std::string problems;
  for (size_t index = 0; index < actual.size(); ++index) {
    const auto peerValue = [&](uint32_t x, uint32_t y, uint32_t sample) {
      return samplesAt(expected[index].picture, x, y)[sample];
    };
    const auto allowed = size_t(scene.oracle.outliers * float(drawnPixels(expected[index].picture)));
    problems += differenceInValues(actual[index], peerValue, scene.oracle.tolerance, allowed);
  }
  return problems;
}

Picture preview(const Plane& plane) {
  Picture picture{plane.picture.width, plane.picture.height};
  const auto byteOf = [](float value) { return uint8_t(value > 0 ? std::min(value, 1.0F) * 255 : 0); };
  for (uint32_t y = 0; y < picture.height; ++y) {
    for (uint32_t x = 0; x < picture.width; ++x) {
      const Vec4 value = *samplesAt(plane.picture, x, y);
      std::ranges::copy(std::array{byteOf(value.x), byteOf(value.y), byteOf(value.z), uint8_t{255}},
                        picture.texel(x, y));
    }
  }
  return picture;
}

}  // namespace swivel::render
