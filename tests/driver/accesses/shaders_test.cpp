// Dispatches, through descriptors and device addresses.
#include "tests/driver/accesses/accesses_test.hpp"
#include "tests/driver/api/kernel.hpp"

namespace swivel::test {
namespace {

TEST_F(AccessesTest, OfADispatchFollowTheDeclarationsThatItUses) {
  const Buffer& data = buffer("data", 2048);
  const Image& texture = image("texture", {.extent = {4, 4}, .levels = 2});
  const Image& stored =
      image("stored", {.format = VK_FORMAT_R32_UINT, .layers = 3, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  const auto layer = stored.createView(VK_IMAGE_VIEW_TYPE_2D, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 2, 1});
  const auto texels = data.createView(VK_FORMAT_R32_UINT, 1024, 8);
  const auto sampler = createSampler(device);
  Descriptor sampled = sampledTexture(texture.view(), sampler);
  sampled.image.imageLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
  const Spirv shader = computing(R"(
      layout(binding = 0) readonly buffer Given { uint given; };
      layout(binding = 1) buffer Unused { uint unused; };
      layout(binding = 2) buffer Total { uint total; };
      layout(binding = 3) uniform sampler2D picture;
      layout(binding = 4, r32ui) writeonly uniform uimage2D stored;
      layout(binding = 5) uniform usamplerBuffer texels;
      void main() {
        total += given + texelFetch(texels, 0).x;
        imageStore(stored, ivec2(0), uvec4(textureLod(picture, vec2(0), 0)));
      })");
  for (const bool pushed : {false, true}) {
    const DescriptorSet set(device,
                            {storageBuffer(data, 0, 4),
                             storageBuffer(data),
                             storageBuffer(data, 256, 4),
                             sampled,
                             storageImage(layer),
                             {.type = VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, .texels = texels}},
                            pushed ? SetKind::Pushed : SetKind::Allocated);
    const Pipeline pipeline(device, {shader, {&set}});
    const Lines lines = described([&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      if (pushed) set.push(commands, kCompute, pipeline.layout());
      vkCmdDispatch(commands, 1, 0, 1);
      vkCmdDispatchIndirect(commands, data, 512);
    });
    EXPECT_EQ(lines, (Lines{"indirect command-read data[512,524)", "compute storage-read data[0,4)",
                            "compute storage-read+storage-write data[256,260)",
                            "compute sampled-read texture.color 0 [0,1) 0,0-4,4 read-only",
                            "compute sampled-read texture.color 1 [0,1) 0,0-2,2 read-only",
                            "compute storage-write stored.color 0 [2,3) 0,0-1,1 general",
                            "compute sampled-read data[1024,1032)"}));
  }
}

TEST_F(AccessesTest, FollowCopiedDescriptorsAndDynamicOffsets) {
  constexpr VkDescriptorType kDynamic = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
  const Buffer& data = buffer("data", 512);
  Kernel kernel(device, {{kDynamic}}, "layout(binding = 0) writeonly buffer B { uint b; }; void main() { b = 1; }");
  const VkDescriptorSet source = kernel.allocate();
  const VkDescriptorSet target = kernel.allocate();
  const std::array range{whole(data)};
  const VkWriteDescriptorSet write = writeOf(source, 0, range, kDynamic);
  const VkCopyDescriptorSet copy{VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, source, 0, 0, target, 0, 0, 1};
  vkUpdateDescriptorSets(device, 1, &write, 1, &copy);
  EXPECT_EQ(described([&](VkCommandBuffer commands) { kernel.dispatch(commands, target, {256}); }),
            Lines{"compute storage-write data[256,512)"});
}

TEST_F(AccessesTest, OfABindlessTableAreItsLiveElements) {
  constexpr VkDescriptorType kImages = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
  Kernel kernel(device, {{kImages, 100, VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT}}, R"(
      layout(binding = 0, rgba8) writeonly uniform image2D table[100];
      void main() { imageStore(table[gl_WorkGroupID.x], ivec2(0), vec4(1)); })");
  const VkDescriptorSet set = kernel.allocate();
  const auto put = [&](uint32_t element, VkImageView view) {
    const VkDescriptorImageInfo info{VK_NULL_HANDLE, view, VK_IMAGE_LAYOUT_GENERAL};
    VkWriteDescriptorSet write = writeOf(set, 0, info, kImages);
    write.dstArrayElement = element;
    vkUpdateDescriptorSets(device, 1, &write, 0, nullptr);
  };
  const ImageInfo info{.usage = VK_IMAGE_USAGE_STORAGE_BIT};
  put(0, image("first", info).view());
  put(99, image("last", info).view());
  // A destroyed view, and a view of a destroyed image. New objects may take their addresses.
  put(1, images.at("first").createView(VK_IMAGE_VIEW_TYPE_2D, images.at("first").wholeRange()));
  const auto orphan = Image(device, info).createView(VK_IMAGE_VIEW_TYPE_2D, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
  put(2, orphan);
  image("successor", info);
  EXPECT_EQ(described([&](VkCommandBuffer commands) { kernel.dispatch(commands, set); }),
            (Lines{"compute storage-write first.color 0 [0,1) 0,0-1,1 general",
                   "compute storage-write last.color 0 [0,1) 0,0-1,1 general"}));
}

TEST_F(AccessesTest, ThroughAddressesCoverEveryBufferThatHasOne) {
  constexpr VkBufferUsageFlags kAddressed = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  const auto takeAddress = [](const Device& owner, VkBuffer buffer) {
    const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer};
    vkGetBufferDeviceAddress(owner, &info);
  };
  takeAddress(device, buffer("first", 8, kAddressed));
  takeAddress(device, Buffer(device, 4, kAddressed));
  buffer("never asked", 4, kAddressed);
  takeAddress(device, buffer("second", 16, kAddressed));
  const Device other(SWIVEL_PROBED_MANIFEST);
  const Buffer foreign(other, 4, kAddressed);
  takeAddress(other, foreign);
  const auto linesOf = [&](const std::string& statement) {
    const Pipeline pipeline(device, {.shader = computing(R"(
        #extension GL_EXT_buffer_reference : require
        layout(buffer_reference) buffer Target { uint value; };
        layout(push_constant) uniform Push { Target target; };
        shared uint kept;
        void main() {)" + statement + "}")});
    return described([&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      vkCmdDispatch(commands, 1, 1, 1);
    });
  };
  EXPECT_EQ(linesOf("kept = 1;"), Lines{});
  EXPECT_EQ(linesOf("kept = target.value;"),
            (Lines{"compute storage-read first[0,8)", "compute storage-read second[0,16)"}));
  EXPECT_EQ(linesOf("target.value = 1;"),
            (Lines{"compute storage-write first[0,8)", "compute storage-write second[0,16)"}));
  EXPECT_EQ(linesOf("atomicAdd(target.value, 1);").at(0), "compute storage-read+storage-write first[0,8)");
}

}  // namespace
}  // namespace swivel::test
