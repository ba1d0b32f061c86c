// docs/numerics.md, written out as scalar code, gives the driver's bits.
#include <bit>
#include <cmath>

#include "tests/cli/trace/traced.hpp"
#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::test {
namespace {

using namespace render;
using std::fma;

constexpr VkExtent2D kFrame = {75, 29};

struct Snapped {
  int64_t x, y;
  float z, q;
  float red;
};

Snapped snap(const Vertex& vertex) {
  const auto [x, y, z, w] = vertex.position;
  const float q = 1 / w;
  const auto along = [&](float position, uint32_t size) {
    return int64_t(std::nearbyint(position * q * (float(size) / 2 * 256))) + size * 128;
  };
  return {along(x, kFrame.width), along(y, kFrame.height), fma(z / w, 1.0F, 0.0F), q, vertex.tint.x};
}

// "Interpolation", at the traced pixel's centre.
struct Interpolated {
  Interpolated(Snapped a, Snapped b, Snapped c) {
    if ((b.x - a.x) * (c.y - a.y) < (c.x - a.x) * (b.y - a.y)) std::swap(b, c);
    const float s = 256 / float((b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y));
    const float bx = float(c.y - a.y) * s, by = float(a.x - c.x) * s;
    const float cx = float(a.y - b.y) * s, cy = float(b.x - a.x) * s;
    const auto plane = [&](float dx, float dy, float atA) {
      return fma(dx, kPixelX + 0.5F - float(a.x) / 256, fma(dy, kPixelY + 0.5F - float(a.y) / 256, atA));
    };
    const auto through = [&](float atA, float atB, float atC) {
      return plane((atB - atA) * bx + (atC - atA) * cx, (atB - atA) * by + (atC - atA) * cy, atA);
    };
    z = through(a.z, b.z, c.z);
    q = through(a.q, b.q, c.q);
    const float pb = plane(bx * b.q, by * b.q, 0), pc = plane(cx * c.q, cy * c.q, 0);
    const auto value = [&](float wb, float wc) { return fma(wc, c.red - a.red, fma(wb, b.red - a.red, a.red)); };
    perspective = value(pb * (1 / q), pc * (1 / q));
    linear = value(pb / b.q, pc / c.q);
  }

  float z, q, perspective, linear;
};

float halfLog2(float squared) {
  const auto bits = std::bit_cast<int32_t>(squared);
  const auto m = float(bits & 0x7fffff);
  const float slope = fma(fma(m, 0.15922F * 0x1p-46F, -0.58208F * 0x1p-23F), m, 0.42286F);
  return fma(slope, m, float(bits - 0x3f800000)) * 0x1p-24F;
}

uint32_t firstByte(const Json& texel) {
  return std::stoul(texel["bytes"].get<std::string>().substr(0, 2), nullptr, 16);
}

// The red channel of a trilinear sample of a repeating 64x64 RGBA8 texture, from the texels that the trace lists.
float filtered(const Json& image, uint32_t level, float fraction) {
  const auto bilinear = [&](uint32_t at) {
    const int32_t size = 64 >> at;
    const auto steps = [&](float u) {
      return int32_t(std::nearbyint(fma((u - std::floor(u)) * 256, float(size), -128.0F)));
    };
    const int32_t x = steps(image["coordinates"][0]), y = steps(image["coordinates"][1]);
    const auto code = [&](int32_t right, int32_t down) {
      const Json position = {((x >> 8) + right) & (size - 1), ((y >> 8) + down) & (size - 1), 0};
      for (const Json& texel : image["texels"]) {
        if (texel["level"] == at && texel["position"] == position) return firstByte(texel["stored"]);
      }
      return 0U;
    };
    const auto row = [&](int32_t down) { return code(0, down) * (256 - (x & 255)) + code(1, down) * (x & 255); };
    return float(row(0) - (row(0) * (y & 255) >> 8) + (row(1) * (y & 255) >> 8));
  };
  const float first = (1 - fraction) * bilinear(level);
  return (fraction > 0 ? fma(fraction, bilinear(level + 1), first) : first) * (1.0F / 65280);
}

void expectSample(const Json& image) {
  const auto squared = [](const Json& gradient) {
    const float u = gradient[0].get<float>() * 64, v = gradient[1].get<float>() * 64;
    return fma(v, v, u * u);
  };
  const float scale = std::max(squared(image["dx"]), squared(image["dy"]));
  EXPECT_EQ(image["lod"].get<float>(), halfLog2(scale));
  const float limited = std::clamp(scale, 1.0F, 4096.0F);
  const int level = std::ilogb(limited) / 2;
  const float fraction = std::nearbyint(halfLog2(std::ldexp(limited, -2 * level)) * 256) / 256;
  EXPECT_EQ(image["value"][0].get<float>(), filtered(image, level, fraction));
}

void expectBlend(const Json& write) {
  const auto source = [&](size_t channel) { return std::clamp(write["source"][channel].get<float>(), 0.0F, 1.0F); };
  const float destination = float(firstByte(write["destination"])) * (1.0F / 255);
  const float blended = fma(destination, 1 - source(3), source(0) * source(3));
  EXPECT_EQ(write["blended"][0].get<float>(), blended);
  EXPECT_EQ(firstByte(write["result"]), std::nearbyint(blended * 255));
}

using Numerics = TracedTest;

TEST_F(Numerics, FollowTheManualBitForBit) {
  const Vertices vertices = scatter({.count = 900, .spread = 1});
  takePasses();
  renderer.render({.draws = {{.vertices = vertices,
                              .fragment = "color = texture(picture, tint.rg * 4 * tint.b) + linearTint.r / 8;",
                              .state = {.blends = {kAlphaBlend}}}}},
                  {kFrame});
  const Json primitives = takePasses().at(0)["steps"][0]["primitives"];
  EXPECT_GT(primitives.size(), 30U);
  for (const Json& primitive : primitives) {
    const Vertex* corners = &vertices[3 * primitive["id"].get<size_t>()];
    const Interpolated expected(snap(corners[0]), snap(corners[1]), snap(corners[2]));
    const Json& fragment = primitive["fragments"][0];
    EXPECT_EQ(fragment["frag_coord"][2].get<float>(), expected.z);
    EXPECT_EQ(fragment["frag_coord"][3].get<float>(), expected.q);
    EXPECT_EQ(fragment["inputs"][0]["value"][0].get<float>(), expected.perspective);
    EXPECT_EQ(fragment["inputs"][1]["value"][0].get<float>(), expected.linear);
    expectSample(fragment["events"][1]);
    expectBlend(fragment["events"].back());
  }
}

}  // namespace
}  // namespace swivel::test
