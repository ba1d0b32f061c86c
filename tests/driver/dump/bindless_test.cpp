// A dump holds what shaders write through partially bound descriptors and device addresses.
#include "tests/driver/api/kernel.hpp"
#include "tests/driver/dump/inspected_test.hpp"

namespace swivel::test {
namespace {

using Dump = InspectedTest;

TEST_F(Dump, HoldsTheLiveElementsOfAPartiallyBoundBinding) {
  Kernel kernel(device, {{kStorage, 8, VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT}}, R"(
      layout(binding = 0) buffer Table { uint value; } table[8];
      void main() { table[gl_WorkGroupID.x + 2].value = 7; })");
  const VkDescriptorSet set = kernel.allocate();
  const Buffer untouched(device, Words{5});
  const Buffer written(device, 4);
  {
    // Large enough to be unmapped when it is freed.
    const Buffer freed(device, 4 << 20);
    const std::array elements{whole(untouched), whole(freed), whole(written)};
    const VkWriteDescriptorSet write = writeOf(set, 0, elements);
    vkUpdateDescriptorSets(device, 1, &write, 0, nullptr);
  }
  const auto outputs = dumped([&](VkCommandBuffer commands) { kernel.dispatch(commands, set); }).at(0).outputs;
  ASSERT_EQ(outputs.size(), 2U);
  EXPECT_EQ(contentsOf(outputs[0]), (Bytes{5, 0, 0, 0}));
  EXPECT_EQ(outputs[1].name, "storage1");
  EXPECT_EQ(outputs[1].descriptor->element, 2U);
  EXPECT_EQ(contentsOf(outputs[1]), (Bytes{7, 0, 0, 0}));
}

TEST_F(Dump, HoldsAddressedBuffersOnlyIfAShaderWritesThroughAnAddress) {
  const Buffer target(device, 4, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
  const Buffer result(device, 4);
  const DescriptorSet set(device, {storageBuffer(result)});
  const auto outputsOf = [&](const std::string& statement) {
    const Pipeline pipeline(device, {computing(R"(
        #extension GL_EXT_buffer_reference : require
        layout(buffer_reference) buffer Target { uint value; };
        layout(push_constant) uniform Push { Target target; };
        layout(binding = 0) buffer Result { uint result; };
        void main() {)" + statement + "}"),
                                     {&set}});
    const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, target};
    const auto entries = dumped([&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      pipeline.push(commands, vkGetBufferDeviceAddress(device, &info));
      vkCmdDispatch(commands, 1, 1, 1);
    });
    return entries.at(0).outputs;
  };
  const auto writing = outputsOf("target.value = 9;");
  ASSERT_EQ(writing.size(), 1U);
  EXPECT_EQ(writing[0].name, "address0");
  EXPECT_EQ(contentsOf(writing[0]), (Bytes{9, 0, 0, 0}));
  const auto reading = outputsOf("result = target.value;");
  ASSERT_EQ(reading.size(), 1U);
  EXPECT_EQ(reading[0].name, "storage0");
}

}  // namespace
}  // namespace swivel::test
