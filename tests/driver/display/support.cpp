#include "tests/driver/display/support.hpp"

#include <random>

namespace swivel::test {

client::Picture noise(uint32_t width, uint32_t height) {
  client::Picture picture{width, height};
  std::mt19937 random(width * 1000 + height);
  for (size_t byte = 0; byte < picture.bytes.size(); ++byte) picture.bytes[byte] = byte % 4 == 3 ? 255 : random();
  return picture;
}

client::Picture asBgra(client::Picture picture) {
  for (size_t at = 0; at < picture.bytes.size(); at += 4) std::swap(picture.bytes[at], picture.bytes[at + 2]);
  return picture;
}

VkResult show(const client::Device& device, const client::Swapchain& swapchain, const client::Picture& picture) {
  const client::Image image(device, {.extent = {picture.width, picture.height}});
  image.upload(picture.bytes);
  const VkResult result = swapchain.show(image);
  client::check(vkDeviceWaitIdle(device), "wait for a frame");
  return result;
}

}  // namespace swivel::test
