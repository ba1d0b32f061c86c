#include <gtest/gtest.h>

#include "base/errors.hpp"
#include "base/function_ref.hpp"
#include "tests/unit/image/host_image.hpp"
#include "transfer/plan.hpp"

namespace swivel::transfer {
namespace {

using test::HostImage;

constexpr VkImageAspectFlags kColor = VK_IMAGE_ASPECT_COLOR_BIT;
constexpr VkImageSubresourceLayers kLayer{kColor, 0, 0, 1};
constexpr VkFormat kRgba = VK_FORMAT_R8G8B8A8_UNORM;
constexpr auto k90 = VK_SURFACE_TRANSFORM_ROTATE_90_BIT_KHR;

class Refusal : public testing::Test {
 protected:
  // The number of the rule that is broken, or nothing.
  std::string ruleOf(FunctionRef<void()> planCommand) {
    try {
      planCommand();
    } catch (const InvalidUsage& error) {
      text_ = error.what();
      return error.vuid().substr(error.vuid().rfind('-') + 1);
    }
    return "";
  }
  std::string upload(const image::Image& to, const VkBufferImageCopy& region, Transform transform = {}) {
    return ruleOf([&] { planUpload(plan_, buffer_, to, region, transform); });
  }
  std::string readback(const image::Image& from, const VkBufferImageCopy& region, Transform transform = {}) {
    return ruleOf([&] { planReadback(plan_, from, buffer_, region, transform); });
  }
  std::string copy(const image::Image& from, const image::Image& to, const VkImageCopy& region) {
    return ruleOf([&] { planImageCopy(plan_, from, to, region); });
  }
  std::string blit(const image::Image& from, const image::Image& to, Transform transform = {},
                   VkOffset3D corner = {4, 4, 1}) {
    const VkImageBlit region{kLayer, {{}, {4, 4, 1}}, kLayer, {corner, {}}};
    return ruleOf([&] { planBlit(plan_, from, to, region, VK_FILTER_NEAREST, transform); });
  }
  bool says(const char* words) const { return text_.find(words) != std::string::npos; }

  Plan plan_;
  std::string text_;
  std::vector<std::byte> buffer_{size_t{8} * 6 * 4};
  const HostImage plain_{{.format = kRgba, .extent = {8, 6, 1}, .levels = 2, .layers = 2}};
  const HostImage volume_{{VK_IMAGE_TYPE_3D, kRgba, {8, 6, 2}}};
  const HostImage compressed_{{.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {8, 6, 1}}};
  const HostImage planar_{{.format = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, .extent = {8, 6, 1}}};
  const HostImage multisampled_{{.format = kRgba, .extent = {8, 6, 1}, .samples = 4}};
  const HostImage integer_{{.format = VK_FORMAT_R32G32_UINT, .extent = {8, 6, 1}}};
};

TEST_F(Refusal, RegionsOutsideTheImageOrTheBuffer) {
  const std::pair<VkBufferImageCopy, const char*> cases[] = {
      {{0, 0, 0, kLayer, {}, {8, 6, 1}}, ""},
      {{0, 0, 0, kLayer, {}, {0, 6, 1}}, ""},
      {{0, 0, 0, kLayer, {1, 0, 0}, {8, 6, 1}}, "07971"},
      {{0, 0, 0, kLayer, {-1, 0, 0}, {2, 2, 1}}, "07971"},
      {{0, 0, 0, kLayer, {2, 0, 0}, {UINT32_MAX, 1, 1}}, "07971"},
      {{0, 0, 0, kLayer, {0, INT32_MAX, 0}, {1, 0x80000002, 1}}, "07972"},
      {{0, 0, 0, kLayer, {0, 0, 1}, {1, 1, 1}}, "09104"},
      {{0, 0, 0, {kColor, 1, 0, 1}, {}, {5, 3, 1}}, "07971"},
      {{0, 0, 0, {kColor, 2, 0, 1}, {}, {1, 1, 1}}, "07967"},
      {{0, 0, 0, {kColor, 0, 1, 2}, {}, {1, 1, 1}}, "07968"},
      {{0, 0, 0, {kColor, 0, UINT32_MAX, 2}, {}, {1, 1, 1}}, "07968"},
      {{0, 0, 0, {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 0, 1}, {}, {1, 1, 1}}, "09105"},
      {{4, 0, 0, kLayer, {}, {8, 6, 1}}, "00171"},
      {{UINT64_MAX - 3, 0, 0, kLayer, {}, {2, 1, 1}}, "00171"},
      {{0, 0x80000000, 0x80000000, {kColor, 0, 0, 2}, {}, {1, 1, 1}}, "00171"},
      {{0, 7, 0, kLayer, {}, {8, 2, 1}}, "09101"},
      {{0, 0, 1, kLayer, {}, {8, 2, 1}}, "09102"}};
  for (const auto& [region, rule] : cases) EXPECT_EQ(upload(plain_, region), rule) << text_;
  EXPECT_EQ(readback(plain_, {4, 0, 0, kLayer, {}, {8, 6, 1}}), "00183");
  EXPECT_EQ(upload(multisampled_, cases[0].first), "07973");
  EXPECT_EQ(upload(image::Image(plain_.shape()), cases[0].first), "07966");
}

TEST_F(Refusal, ARotatedCopyIsToldTheOffsetThatWasMeant) {
  const char* meant[] = {"use imageOffset (8, 0)", "use imageOffset (8, 6)", "use imageOffset (0, 6)"};
  for (int turns = 1; turns < 4; ++turns) {
    const VkBufferImageCopy region{0, 0, 0, kLayer, {}, turns == 2 ? VkExtent3D{8, 6, 1} : VkExtent3D{6, 8, 1}};
    EXPECT_EQ(upload(plain_, region, Rotation::quarterTurns(turns).transform()), "04554");
    EXPECT_TRUE(says(meant[turns - 1])) << text_;
    EXPECT_EQ(readback(plain_, region, Rotation::quarterTurns(turns).transform()), "04557");
  }
  EXPECT_EQ(upload(plain_, {0, 0, 0, kLayer, {8, 0, 0}, {8, 6, 1}}, k90), "04554");
  EXPECT_TRUE(says("at least 6x8")) << text_;
  EXPECT_EQ(upload(plain_, {0, 0, 0, kLayer, {INT32_MIN, 0, 0}, {1, UINT32_MAX, 1}}, k90), "04554");
}

TEST_F(Refusal, WhatCannotBeRotated) {
  const VkBufferImageCopy region{0, 0, 0, kLayer, {4, 0, 0}, {4, 4, 1}};
  EXPECT_EQ(upload(plain_, region, VK_SURFACE_TRANSFORM_HORIZONTAL_MIRROR_BIT_KHR), "04560");
  EXPECT_EQ(blit(plain_, plain_, VK_SURFACE_TRANSFORM_INHERIT_BIT_KHR), "04560");
  const std::tuple<const HostImage*, const char*, const char*, const char*> cases[] = {
      {&compressed_, "04555", "04558", "04561"},
      {&volume_, "06203", "06205", "06207"},
      {&planar_, "06204", "06206", "06208"}};
  for (const auto& [image, uploadRule, readbackRule, blitRule] : cases) {
    EXPECT_EQ(upload(*image, region, k90), uploadRule);
    EXPECT_EQ(readback(*image, region, k90), readbackRule);
    EXPECT_EQ(blit(*image, plain_, k90), blitRule);
  }
}

TEST_F(Refusal, BlocksAreWholeOrAtTheEdge) {
  EXPECT_EQ(upload(compressed_, {0, 0, 0, kLayer, {4, 4, 0}, {4, 2, 1}}), "");
  EXPECT_EQ(upload(compressed_, {0, 0, 0, kLayer, {2, 0, 0}, {4, 4, 1}}), "07274");
  EXPECT_EQ(upload(compressed_, {0, 0, 0, kLayer, {}, {4, 5, 1}}), "00208");
  EXPECT_EQ(copy(integer_, compressed_, {kLayer, {}, kLayer, {}, {2, 2, 1}}), "");
  EXPECT_EQ(copy(integer_, compressed_, {kLayer, {}, kLayer, {}, {2, 3, 1}}), "00151");
  EXPECT_EQ(copy(compressed_, integer_, {kLayer, {}, kLayer, {7, 0, 0}, {8, 6, 1}}), "00150");
}

TEST_F(Refusal, ImagesThatDoNotMatch) {
  const VkImageCopy region{kLayer, {}, kLayer, {}, {4, 4, 1}};
  EXPECT_EQ(copy(plain_, integer_, region), "01548");
  EXPECT_EQ(copy(plain_, multisampled_, region), "00136");
  EXPECT_EQ(copy(planar_, plain_, region), "00142");
  EXPECT_EQ(copy(plain_, volume_, {{kColor, 0, 0, 2}, {}, kLayer, {}, {4, 4, 2}}), "");
  EXPECT_EQ(copy(plain_, volume_, {{kColor, 0, 0, 2}, {}, kLayer, {}, {4, 4, 1}}), "01791");
  EXPECT_EQ(copy(plain_, volume_, {{kColor, 0, 0, 2}, {}, kLayer, {0, 0, 1}, {4, 4, 2}}), "00153");
  EXPECT_EQ(blit(plain_, integer_), "00230");
  EXPECT_EQ(blit(plain_, compressed_), "02000");
  EXPECT_EQ(blit(multisampled_, plain_), "00233");
  EXPECT_EQ(blit(plain_, plain_, {}, {INT32_MIN, 4, 1}), "00248");
  const auto resolve = [&](const HostImage& from, const HostImage& to, uint32_t width) {
    return ruleOf([&] { planResolve(plan_, from, to, {kLayer, {}, kLayer, {}, {width, 1, 1}}); });
  };
  EXPECT_EQ(resolve(plain_, plain_, 8), "00257");
  EXPECT_EQ(resolve(multisampled_, integer_, 8), "01386");
  EXPECT_EQ(resolve(multisampled_, plain_, 9), "00269");
}

TEST_F(Refusal, BuffersAndClears) {
  EXPECT_EQ(ruleOf([&] { planBufferCopy(plan_, buffer_, buffer_, {8, 0, UINT64_MAX - 4}); }), "00115");
  EXPECT_EQ(ruleOf([&] { planBufferCopy(plan_, buffer_, buffer_, {0, 190, 4}); }), "00116");
  EXPECT_EQ(ruleOf([&] { planBufferFill(plan_, buffer_, 196, VK_WHOLE_SIZE, 0); }), "00024");
  EXPECT_EQ(ruleOf([&] { planBufferFill(plan_, buffer_, 4, 192, 0); }), "00027");
  EXPECT_EQ(ruleOf([&] { planBufferUpdate(plan_, buffer_, 4, buffer_); }), "00033");
  EXPECT_EQ(ruleOf([&] { planColorClear(plan_, plain_, {}, {kColor, 1, 2, 0, 1}); }), "01692");
  EXPECT_EQ(ruleOf([&] { planColorClear(plan_, plain_, {}, {kColor, 0, 1, 2, VK_REMAINING_ARRAY_LAYERS}); }), "01693");
  EXPECT_EQ(ruleOf([&] { planColorClear(plan_, compressed_, {}, {kColor, 0, 1, 0, 1}); }), "00007");
  EXPECT_EQ(ruleOf([&] { planDepthStencilClear(plan_, plain_, {}, {kColor, 0, 1, 0, 1}); }), "00014");
}

}  // namespace
}  // namespace swivel::transfer
