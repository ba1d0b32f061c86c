// Records commands, and gives their accesses as text. The expected stages and access types are the specification's.
#pragma once

#include <map>

#include "tests/driver/accesses/probe.hpp"
#include "tests/support/loader_test.hpp"

namespace swivel::test {

using Lines = std::vector<std::string>;

class AccessesTest : public testing::Test {
 protected:
  void TearDown() override { EXPECT_TRUE(device.takeMessages().empty()); }

  client::Buffer& buffer(const std::string& name, size_t size, VkBufferUsageFlags usage = 0) {
    return buffers.try_emplace(name, device, size, usage).first->second;
  }
  client::Image& image(const std::string& name, const client::ImageInfo& info) {
    return images.try_emplace(name, device, info).first->second;
  }
  // A line is "STAGES ACCESS buffer[FROM,TO)", or "STAGES ACCESS image.ASPECT LEVEL [LAYERS) RECT LAYOUT".
  // If there are `kinds`, only those are listed.
  Lines described(FunctionRef<void(VkCommandBuffer)> record, std::vector<icd::Access::Kind> kinds = {}) const;

  client::Device device{client::DeviceOptions{
      .instance = {.manifest = SWIVEL_PROBED_MANIFEST},
      .extensions = {VK_KHR_COPY_MEMORY_INDIRECT_EXTENSION_NAME, VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME}}};
  std::map<std::string, client::Buffer> buffers;
  std::map<std::string, client::Image> images;

 private:
  std::string placeOf(const icd::Access& access) const;
};

}  // namespace swivel::test
