// What tests that go through the Vulkan loader share.
#pragma once

#include <gtest/gtest.h>

#include "tests/support/glsl.hpp"
#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/pipeline.hpp"

namespace swivel::test {

// Swivel's, unless SWIVEL_TEST_DRIVER names a peer ("lavapipe", "swiftshader") or a manifest to try the tests on.
std::string testedManifest();

// These are opened on first use and shared by all tests. The peer is lavapipe, or null where it is not installed.
// SWIVEL_TEST_LAYER=1 puts the Khronos validation layer on the tested device, to check the tests themselves.
client::Device& testedDevice();
client::Device* peerDevice();

// Fails a test that leaves a debug message behind: take the expected ones with device.takeMessages().
class LoaderTest : public testing::Test {
 protected:
  void TearDown() override;
  client::Device& device = testedDevice();
};

// Passes when at most `allowedTexels` have a byte that is off by more than `tolerance`. If SWIVEL_TEST_PICTURES names
// a folder, a failure leaves both pictures there.
testing::AssertionResult picturesMatch(const client::Picture& actual, const client::Picture& expected,
                                       int tolerance = 0, size_t allowedTexels = 0);

// Notes bytes that the running test must reproduce under every tier, CPU level and thread count of the matrix.
// The label helps to find them again.
void recordForMatrix(std::span<const uint8_t> bytes, std::string_view label = "");

}  // namespace swivel::test
