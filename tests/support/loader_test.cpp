#include "tests/support/loader_test.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "tools/lib/client/drivers.hpp"
#include "tools/lib/client/features.hpp"

namespace swivel::test {
namespace {

std::string runningTestName() {
  const testing::TestInfo& info = *testing::UnitTest::GetInstance()->current_test_info();
  std::string name = fmt::format("{}.{}", info.test_suite_name(), info.name());
  std::ranges::replace(name, '/', '.');
  return name;
}

std::string hexadecimal(const client::Picture& picture, uint32_t x, uint32_t y) {
  std::string text;
  for (const uint8_t byte : std::span(picture.texel(x, y), picture.texelSize)) text += fmt::format(" {:02x}", byte);
  return text;
}

// Devices close before main returns, while the drivers' own statics are still alive.
class SharedDevices : public testing::Environment {
 public:
  void TearDown() override {
    tested.reset();
    peer.reset();
  }
  std::optional<client::Device> tested;
  std::optional<client::Device> peer;
};

SharedDevices& shared = *static_cast<SharedDevices*>(testing::AddGlobalTestEnvironment(new SharedDevices));

}  // namespace

std::string testedManifest() {
  const char* driver = std::getenv("SWIVEL_TEST_DRIVER");
  return client::findManifest(driver ? driver : "swivel");
}

client::Device& testedDevice() {
  if (!shared.tested) {
    client::DeviceOptions options{.instance = {.manifest = testedManifest()}};
    if (std::getenv("SWIVEL_TEST_LAYER")) {
      options.instance.layers = {"VK_LAYER_KHRONOS_validation"};
      // The layer knows older revisions of the rotation extensions, which depended on these.
      options.instance.extensions = {VK_KHR_SURFACE_EXTENSION_NAME};
      options.extensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME};
    } else {
      options.wanted = client::newerExtensions();
    }
    shared.tested.emplace(options);
  }
  return *shared.tested;
}

client::Device* peerDevice() {
  const char* other = std::getenv("SWIVEL_TEST_PEER");
  if (other && other == std::string_view("none")) return nullptr;
  const std::string manifest = other ? client::findManifest(other) : client::lavapipeManifest();
  if (manifest.empty()) return nullptr;
  if (!shared.peer) shared.peer.emplace(manifest);
  return &*shared.peer;
}

void LoaderTest::TearDown() {
  for (const client::Message& message : device.takeMessages()) ADD_FAILURE() << "unexpected message: " << message.text;
}

testing::AssertionResult picturesMatch(const client::Picture& actual, const client::Picture& expected, int tolerance,
                                       size_t allowedTexels) {
  const client::Difference difference = client::compare(actual, expected, tolerance);
  if (difference.texels <= allowedTexels) return testing::AssertionSuccess();
  if (const char* folder = std::getenv("SWIVEL_TEST_PICTURES"); folder && actual.texelSize == 4) {
    client::writePng(fmt::format("{}/{}.actual.png", folder, runningTestName()), actual);
    client::writePng(fmt::format("{}/{}.expected.png", folder, runningTestName()), expected);
  }
  return testing::AssertionFailure() << fmt::format(
             "{} of {}x{} texels differ by more than {} ({} may), by up to {}; ({}, {}) is{} and should be{}",
             difference.texels, actual.width, actual.height, tolerance, allowedTexels, difference.largest,
             difference.firstX, difference.firstY, hexadecimal(actual, difference.firstX, difference.firstY),
             hexadecimal(expected, difference.firstX, difference.firstY));
}

void recordForMatrix(std::span<const uint8_t> bytes, std::string_view label) {
  const char* path = std::getenv("SWIVEL_TEST_DIGESTS");
  if (!path) return;
  const std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  std::ofstream(path, std::ios::app) << runningTestName() << ' ' << label << ' ' << std::hash<std::string_view>()(text)
                                     << '\n';
}

}  // namespace swivel::test
