// Numbers, names and tolerances, as people type them.
#include <fmt/core.h>

#include "dump/writer.hpp"
#include "tests/cli/diff/support.hpp"

namespace swivel::test {
namespace {

using namespace std::string_literals;
using Bytes = std::vector<uint8_t>;

class TypedOptions : public CommandTest {
 protected:
  // Twelve passes, of which the tenth writes `texel` to the one pixel of an attachment, and the others zeros.
  template <typename Texel>
  void writeDump(const std::string& name, const char* output, VkFormat format, Texel texel) const {
    dump::Writer writer(folder / name);
    for (int number = 1; number <= 12; ++number) {
      const Texel value = number == 10 ? texel : Texel();
      const dump::Capture capture{
          {.name = output, .format = format, .region = {0, 0, 1, 1}, .whole = {1, 1}, .bytes = sizeof value},
          reinterpret_cast<const std::byte*>(&value),
          sizeof value};
      writer.add({.number = number, .frame = 1, .command = "vkCmdBeginRenderPass"}, {capture});
    }
    writer.setStatus(dump::Status::Complete);
  }
};

TEST_F(TypedOptions, NumbersAreDecimal) {
  writeDump("a", "color0", VK_FORMAT_R8_UNORM, uint8_t{0});
  writeDump("b", "color0", VK_FORMAT_R8_UNORM, uint8_t{9});
  EXPECT_TRUE(run("swivel diff a b --command 000010").is(1, {"command 10"}));
  EXPECT_TRUE(run("swivel diff a b --command 000009").is(0));
  EXPECT_TRUE(run("swivel diff a b --command 0x8").is(2, {"decimal"}));
  EXPECT_TRUE(run("swivel diff a b --tolerance 0x10").is(2, {"--tolerance"}));
  write("board", Bytes{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 9});
  EXPECT_TRUE(run("swivel diff b board --command 10 --offset 010").is(0));
  EXPECT_TRUE(run("swivel run --limit 010 --skip 09 -- sh -c 'echo $SWIVEL_FRAME_LIMIT,$SWIVEL_FRAME_SKIP'")
                  .output.starts_with("10,9\n"));
  EXPECT_TRUE(run("swivel sweep --limit 0x2 -- true").is(2, {"--limit"}));
  EXPECT_TRUE(run("swivel conform --list --timeout 0x10").is(2, {"--timeout"}));
}

TEST_F(TypedOptions, AnImageIsNamedAsATracePrintsIt) {
  writeDump("a", "color0", VK_FORMAT_R8_UNORM, uint8_t{0});
  writeDump("b", "color0", VK_FORMAT_R8_UNORM, uint8_t{9});
  for (const char* name : {"'color 0'", "Color0", "colour_0"}) {
    EXPECT_TRUE(run("swivel diff a b --image "s + name).is(1, {"command 10"})) << name;
    EXPECT_TRUE(run("swivel diff b a/000001-color0.raw --image "s + name).is(0)) << name;
  }
  EXPECT_TRUE(run("swivel diff a b --image 'color 1'").is(2, {"but color0"}));
}

TEST_F(TypedOptions, AToleranceMayBeAPercentage) {
  writeDump("a", "color0", VK_FORMAT_R8_UNORM, uint8_t{100});
  writeDump("b", "color0", VK_FORMAT_R8_UNORM, uint8_t{151});
  EXPECT_TRUE(run("swivel diff a b --tolerance 20%").is(0));
  EXPECT_TRUE(run("swivel diff a b --tolerance 19.9%").is(1));
  EXPECT_TRUE(run("swivel diff a b --tolerance %").is(2));
}

TEST_F(TypedOptions, AColourToleranceDoesNotLoosenDepth) {
  writeDump("a", "depth", VK_FORMAT_D32_SFLOAT, 0.5F);
  writeDump("b", "depth", VK_FORMAT_D32_SFLOAT, 0.507F);
  EXPECT_TRUE(run("swivel diff a b --tolerance 2").is(1, {"in depth", "--depth-tolerance"}));
  EXPECT_TRUE(run("swivel diff a b/000010-depth.raw --command 10 --tolerance 2").is(1));
  EXPECT_TRUE(run("swivel diff a b --depth-tolerance 0.006").is(1));
  EXPECT_TRUE(run("swivel diff a b --depth-tolerance 0.8%").is(0, {"within the tolerance"}));
}

TEST_F(TypedOptions, NorStencilNorIntegersThatWereNotPicked) {
  writeDump("a", "stencil", VK_FORMAT_S8_UINT, uint8_t{1});
  writeDump("b", "stencil", VK_FORMAT_S8_UINT, uint8_t{2});
  EXPECT_TRUE(run("swivel diff a b --image stencil --tolerance 2 --depth-tolerance 1").is(1, {"must be equal"}));
  writeDump("c", "color0", VK_FORMAT_R32_UINT, 7U);
  writeDump("d", "color0", VK_FORMAT_R32_UINT, 8U);
  EXPECT_TRUE(run("swivel diff c d --tolerance 2").is(1, {"must be equal"}));
  EXPECT_TRUE(run("swivel diff c d --tolerance 2 --image color0").is(0));
}

// The layouts are from drm_fourcc.h, Android's hardware_buffer.h and bitmap.h, and OpenGL's packed types.
TEST_F(TypedOptions, FormatsHaveTheirOwnersChannelOrder) {
  struct Case {
    std::vector<const char*> names;
    Bytes texel;
    std::vector<float> values;
  };
  const std::vector<float> color = {0.2F, 0.4F, 0.6F, 0.8F};
  const Case cases[] = {
      {{"RGBA8888", "RGBA_8888", "ARGB_8888", "GL_RGBA8", "rgba", "ABGR8888", "HAL_PIXEL_FORMAT_RGBA_8888",
        "AHARDWAREBUFFER_FORMAT_R8G8B8A8_UNORM", "GL_SRGB8_ALPHA8"},
       {51, 102, 153, 204},
       color},
      {{"ARGB8888", "BGRA_8888", "AR24", "drm_format_argb8888"}, {153, 102, 51, 204}, color},
      {{"DRM_FORMAT_RGBA8888"}, {204, 153, 102, 51}, color},
      {{"XRGB8888", "XR24", "BGRX8888"}, {153, 102, 51, 7}, color},
      {{"XBGR8888", "RGBX_8888"}, {51, 102, 153, 7}, color},
      {{"RGB_888", "rgb24", "DRM_FORMAT_BGR888"}, {51, 102, 153}, color},
      {{"RGB_565", "DRM_FORMAT_RGB565", "R5G6B5"}, {0x00, 0xf8}, {1, 0, 0, 1}},
      {{"ARGB1555"}, {0x1f, 0x80}, {0, 0, 1, 1}},
      {{"RGBA_4444", "GL_RGBA4"}, {0x9c, 0x36}, color},
      {{"RGBA_1010102", "ABGR2101010", "GL_RGB10_A2"}, {0xff, 0x03, 0x00, 0xc0}, {1, 0, 0, 1}},
      {{"XRGB2101010"}, {0xff, 0x03, 0x00, 0x40}, {0, 0, 1, 1}},
      {{"RGBA_FP16", "ABGR16161616F", "GL_RGBA16F"}, {0, 0x3c, 0, 0x38, 0, 0x40, 0, 0}, {1, 0.5F, 2, 0}}};
  for (const Case& each : cases) {
    write("a", each.texel);
    write("b", each.values);
    for (const char* name : each.names)
      EXPECT_TRUE(run(fmt::format("swivel diff a b --size 1x1 --format {} --format rgba32f", name)).is(0)) << name;
  }
  write("a", Bytes{1, 2, 3, 4});
  write("b", Bytes{1, 2, 3, 5});
  const std::string diff = "swivel diff a b --size 1x1 --format ";
  EXPECT_TRUE(run(diff + "XRGB8888").is(0, {"XRGB8888 is read as the bytes B, G, R, X"}));
  EXPECT_TRUE(run(diff + "RGBA8888").is(1, {"the bytes R, G, B, A; DRM_FORMAT_RGBA8888 is the reverse"}));
  for (const char* name : {"RGBA32", "RGBA888", "RRGB8888", "RGBA8F", "X8", "''"})
    EXPECT_TRUE(run(diff + name).is(2, {"--format is"})) << name;
}

TEST_F(TypedOptions, AStrideCountsBytesOrTexels) {
  write("tight", Bytes{1, 2, 3, 4, 5, 6, 7, 8});
  write("padded", Bytes{1, 2, 3, 4, 9, 9, 5, 6, 7, 8, 9, 9});
  const std::string diff = "swivel diff tight padded --format rg8 --size 2x2 --stride 4 --stride ";
  EXPECT_TRUE(run(diff + "6").is(0));
  EXPECT_TRUE(run(diff + "3").is(0, {"read as texels, which makes 6 bytes"}));
  EXPECT_TRUE(run(diff + "1").is(2, {"a row of 2 texels takes 4 bytes"}));
}

}  // namespace
}  // namespace swivel::test
