// Tolerances by name, outliers, tiles, --hardware on lone pictures and buffers, golden frames and report files.
#include <cmath>

#include "tests/cli/diff/support.hpp"
#include "tools/cli/diff/folding.hpp"
#include "tools/cli/diff/words.hpp"
#include "tools/lib/client/picture.hpp"

namespace swivel::test {
namespace {

using client::Picture;

// A shaded disc on a gradient.
Picture disc(double centreX, int brightness = 0) {
  Picture picture{128, 96};
  for (uint32_t y = 0; y < picture.height; ++y) {
    for (uint32_t x = 0; x < picture.width; ++x) {
      const bool isInside = std::hypot(x - centreX, y - 48.0) < 40;
      const uint8_t texel[] = {uint8_t((isInside ? 200 : 20) + brightness), uint8_t(x), uint8_t(y), 255};
      std::copy_n(texel, sizeof texel, picture.texel(x, y));
    }
  }
  return picture;
}

Picture withTile(Picture picture, const Picture& source) {
  for (uint32_t y = 32; y < 64; ++y) std::copy_n(source.texel(32, y), 32 * 4, picture.texel(32, y));
  return picture;
}

class Allowances : public CommandTest {
 protected:
  void save(const std::string& name, const Picture& picture) const { write(name, client::encodePng(picture)); }
  ShellResult diff(const Picture& b, const std::string& flags = "") const {
    save("a.png", disc(60));
    save("b.png", b);
    return run("swivel diff a.png b.png " + flags);
  }
};

TEST_F(Allowances, HardwareForgivesRoundingAndEdgesButNoMore) {
  EXPECT_TRUE(diff(disc(60.06, 1), "--hardware").is(0, {"rounding", "coverage and filtering"}));
  EXPECT_TRUE(diff(disc(60, 9), "--hardware").is(1, {"beyond what Vulkan allows"}));
  EXPECT_TRUE(diff(disc(63), "--hardware").is(1));
}

TEST_F(Allowances, HardwareDoesNotForgiveAShiftOfOnePixel) {
  const Picture a = disc(60);
  Picture shifted = a;
  for (uint32_t y = 0; y < a.height; ++y) std::copy_n(a.texel(0, y), (a.width - 1) * 4, shifted.texel(1, y));
  EXPECT_TRUE(diff(shifted, "--hardware").is(1, {"shifted"}));
}

TEST_F(Allowances, OutliersAreCountedExactly) {
  Picture b = disc(60);
  for (const uint32_t x : {50, 60, 70}) b.texel(x, 48)[0] = 0;
  EXPECT_TRUE(diff(b, "--outliers 3").is(0, {"3  outliers"}));
  EXPECT_TRUE(diff(b, "--outliers 2").is(1));
  EXPECT_TRUE(diff(b, "--outliers 0.03%").is(0));
  EXPECT_TRUE(diff(b, "--outliers 0.02%").is(1));
  EXPECT_TRUE(diff(b, "--outliers few").is(2, {"a number of pixels"}));
}

TEST_F(Allowances, AToleranceAppliesOnlyToItsOutput) {
  ASSERT_TRUE(run("swivel run --size 64x40 --limit 1 --orientation 90 --dump a -- pre-rotation-example by-hand && "
                  "swivel run --size 64x40 --limit 1 --orientation 90 --dump b -- pre-rotation-example scissor")
                  .is(0));
  EXPECT_TRUE(run("swivel diff a b --tolerance-for color0=100%").is(1, {"first difference: command 2"}));
  EXPECT_TRUE(
      run("swivel diff a b --tolerance 255 --tolerance-for 'frame = 0'").is(1, {"first difference: command 3"}));
  EXPECT_TRUE(run("swivel diff a b --tolerance 255 --tolerance-for frame=any").is(0));
  EXPECT_TRUE(run("swivel diff a b --tolerance-for color0").is(2, {"such as color1=4"}));
}

TEST_F(Allowances, AMissingTileIsNamedButAMissingShapeIsNoTile) {
  EXPECT_TRUE(diff(withTile(disc(60), Picture{128, 96})).is(1, {"missing in B: 1 tile of 32x32, at (32, 32)"}));
  EXPECT_EQ(diff(disc(1000)).output.find("tile"), std::string::npos);
}

TEST_F(Allowances, FramesAreComparedAndUpdated) {
  ASSERT_TRUE(run("mkdir shots").is(0));
  save("shots/frame-0001.png", disc(90));
  save("shots/frame-0002.png", disc(60));
  EXPECT_TRUE(run("swivel diff golden shots").is(2, {"--update"}));
  EXPECT_TRUE(run("swivel diff golden shots --update && swivel diff golden shots").is(0, {"are the same: 2 frames"}));

  save("shots/frame-0002.png", withTile(disc(60), disc(90)));
  EXPECT_TRUE(run("swivel diff golden shots --json out.json --junit out.xml")
                  .is(1, {"first difference: frame 2", "stale in B", "unchanged since shots/frame-0001.png"}));
  EXPECT_TRUE(run("cat out.json out.xml").is(0, {R"("same": false)", R"(tests="2" failures="1")"}));
  EXPECT_TRUE(run("rm shots/frame-0002.png && swivel diff golden shots").is(1, {"it is missing from shots"}));
  EXPECT_TRUE(run("touch golden/notes && SWIVEL_UPDATE_GOLDEN=1 swivel diff golden shots && ls golden")
                  .is(0, {"frame-0001.png\nnotes\n"}));
  EXPECT_TRUE(run("rm shots/* && swivel diff golden shots --update").is(2, {"the golden ones are kept"}));
}

template <typename T>
uint64_t wrongWords(const std::vector<T>& a, const std::vector<T>& b) {
  return diff::compareWords(std::as_bytes(std::span(a)), std::as_bytes(std::span(b)), {.usesFloats = true}, {}).wrong;
}

TEST(Words, FloatsMayBeRoundedButIntegersMayNot) {
  EXPECT_EQ(wrongWords<float>({1, 0, 3}, {1.000001F, 1e-7F, 3}), 0U);
  EXPECT_EQ(wrongWords<float>({1, 0, 3}, {1.001F, 0, 3}), 1U);
  EXPECT_EQ(wrongWords<int32_t>({1000000, -5, 0}, {1000001, -6, 1}), 3U);
}

// A grey picture of 100,000 pixels. One variant shades its left half a step darker, and moves an edge in its first
// rows.
bool forgivesSparkles(const std::vector<NativePoint>& sparkles, int32_t edgeLength = 200) {
  const dump::HostImage a{&image::formatInfo(VK_FORMAT_R8_UNORM), {400, 250}, std::vector(100'000, std::byte{100})};
  dump::HostImage variant = a;
  dump::forEachPoint({200, 250}, [&](NativePoint at) {
    variant.bytes[at.y * 400 + at.x] = std::byte(at.x == 0 && at.y < edgeLength ? 200 : 99);
  });
  dump::HostImage b = a;
  for (const NativePoint at : sparkles) b.bytes[at.y * 400 + at.x] = std::byte{0};
  const diff::Rule rule{1};
  const diff::Origin origin{
      .loadVariants = [&] { return std::vector<diff::VariantPicture>{{Freedom::Rasterisation, variant}}; }};
  diff::Allowance allowance(a, b, rule, origin);
  for (const NativePoint at : sparkles) EXPECT_EQ(allowance.causeAt(at), nullptr);
  return allowance.refusedOnlyRarities();
}

TEST(Sparkles, AreForgivenOnlyIfRareAndWithinAMesh) {
  EXPECT_TRUE(forgivesSparkles({{100, 100}}));
  EXPECT_FALSE(forgivesSparkles({{100, 100}, {120, 200}}));
  EXPECT_FALSE(forgivesSparkles({{300, 100}}));
  EXPECT_FALSE(forgivesSparkles({{100, 100}}, 99));
}

template <typename T>
std::vector<T> furthest(VkFormat format, const std::vector<T>& a, const std::vector<T>& kept,
                        const std::vector<T>& added) {
  const auto imageOf = [&](const std::vector<T>& texels) {
    const std::span bytes = std::as_bytes(std::span(texels));
    return dump::HostImage{format == VK_FORMAT_UNDEFINED ? nullptr : &image::formatInfo(format),
                           {int32_t(texels.size()), 1},
                           {bytes.begin(), bytes.end()}};
  };
  dump::HostImage result = imageOf(kept);
  diff::keepFurthest(imageOf(a), result, imageOf(added));
  const auto* first = reinterpret_cast<const T*>(result.bytes.data());
  return {first, first + a.size()};
}

TEST(Folding, KeepsTheFurthestOfEachChannel) {
  const auto texel = [](uint32_t r, uint32_t g, uint32_t b) { return r | g << 10 | b << 20; };
  const uint32_t grey = texel(500, 500, 500);
  EXPECT_EQ(
      furthest<uint32_t>(VK_FORMAT_A2B10G10R10_UNORM_PACK32, {grey, grey, grey},
                         {texel(1023, 501, 490), grey, texel(1, 2, 3)}, {texel(0, 255, 511), texel(4, 5, 6), grey}),
      (std::vector{texel(1023, 255, 511), texel(4, 5, 6), texel(1, 2, 3)}));
  EXPECT_EQ(furthest<float>(VK_FORMAT_UNDEFINED, {1, 1, 1}, {1, 3, 1.5F}, {2, 0, -1}), (std::vector<float>{2, 3, -1}));
}

}  // namespace
}  // namespace swivel::test
