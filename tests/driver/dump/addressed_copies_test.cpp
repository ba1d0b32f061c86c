// Host copies and indirect ones are dumped as other copies are, and a transition poisons only what it names.
#include <algorithm>

#include "tests/driver/dump/inspected_test.hpp"
#include "tests/driver/maintenance/maintenance_test.hpp"

namespace swivel::test {
namespace {

class AddressedCopies : public InspectedTest {
 protected:
  Device own = maintenanceDevice();
};

TEST_F(AddressedCopies, AHostCopyIsDumped) {
  const Image image(own, {.extent = {4, 4}, .usage = kCopyUsage});
  const Bytes texel{1, 2, 3, 4};
  const auto entries = dumped([&](VkCommandBuffer) {
    uploadOnHost(own, image, {{{}, nullptr, texel.data(), 0, 0, {kColorAspect, 0, 0, 1}, {2, 1, 0}, {1, 1, 1}}});
  });
  ASSERT_EQ(entries.size(), 1);
  EXPECT_EQ(entries[0].command, "vkCopyMemoryToImage");
  EXPECT_EQ(contentsOf(entries[0].outputs.at(0)), texel);
}

TEST_F(AddressedCopies, AnIndirectCopyHoldsOnlyWhatItWrote) {
  const Buffer buffer(own, Bytes{1, 2, 3, 4, 0, 0, 0, 0}, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
  const VkDeviceAddress start = addressOf(own, buffer);
  const Buffer regions(own, std::vector<VkCopyMemoryIndirectCommandKHR>{{start, start + 4, 4}},
                       VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
  const auto entries = dumped(
      [&](VkCommandBuffer) { own.run([&](VkCommandBuffer commands) { copyIndirectly(own, commands, regions); }); });
  ASSERT_EQ(entries.size(), 1);
  EXPECT_EQ(entries[0].command, "vkCmdCopyMemoryIndirectKHR");
  EXPECT_EQ(contentsOf(entries[0].outputs.at(0)), (Bytes{1, 2, 3, 4}));
}

TEST_F(AddressedCopies, AHostTransitionPoisonsOnlyItsSlices) {
  const Image image(
      own,
      {.depth = 3, .usage = kCopyUsage, .type = VK_IMAGE_TYPE_3D, .flags = VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT});
  image.upload(Bytes(12, 7));
  const VkHostImageLayoutTransitionInfo transition{VK_STRUCTURE_TYPE_HOST_IMAGE_LAYOUT_TRANSITION_INFO,
                                                   nullptr,
                                                   image,
                                                   VK_IMAGE_LAYOUT_UNDEFINED,
                                                   kGeneralLayout,
                                                   {kColorAspect, 0, 1, 1, 1}};
  ASSERT_EQ(SWIVEL_COMMAND(own, vkTransitionImageLayoutEXT)(own, 1, &transition), VK_SUCCESS);
  EXPECT_EQ(image.readBack().bytes, (Bytes{7, 7, 7, 7, 255, 0, 255, 255, 7, 7, 7, 7}));
}

}  // namespace
}  // namespace swivel::test
