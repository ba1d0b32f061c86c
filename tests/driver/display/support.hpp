#pragma once

#include "tests/support/loader_test.hpp"
#include "tests/support/shell/shell.hpp"
#include "tools/lib/client/swapchain.hpp"

namespace swivel::test {

// Opaque, and no two rows or columns alike.
client::Picture noise(uint32_t width, uint32_t height);

client::Picture asBgra(client::Picture picture);

// Presents a picture that has the swapchain's extent and an 8-bit RGBA format.
VkResult show(const client::Device& device, const client::Swapchain& swapchain, const client::Picture& picture);

}  // namespace swivel::test
