// Times copies and blits on any Vulkan driver, beside memcpy, libyuv and the other software drivers.
#include <fmt/core.h>

#include <algorithm>

#include "bench/transfer/tables.hpp"
#include "tools/lib/client/drivers.hpp"

namespace {

using namespace swivel;

struct Table {
  std::string_view name;
  void (*print)(const client::Device&);
};

constexpr Table kTables[] = {{"texels", bench::printTexelSizes},         {"sizes", bench::printImageSizes},
                             {"regions", bench::printSmallRegions},      {"libyuv", bench::printLibyuv},
                             {"addressed", bench::printAddressedCopies}, {"blits", bench::printBlits}};

}  // namespace

int main(int argc, char** argv) try {
  VkPhysicalDeviceHostImageCopyFeatures host{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_FEATURES, nullptr,
                                             VK_TRUE};
  VkPhysicalDeviceCopyMemoryIndirectFeaturesKHR indirect{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COPY_MEMORY_INDIRECT_FEATURES_KHR, &host, VK_TRUE, VK_TRUE};
  const client::Device device(
      {.instance = {.manifest = client::findManifest(argc > 1 ? argv[1] : "swivel")},
       .features = &indirect,
       .wanted = {VK_EXT_HOST_IMAGE_COPY_EXTENSION_NAME, VK_KHR_COPY_MEMORY_INDIRECT_EXTENSION_NAME}});
  std::vector<Table> tables(std::begin(kTables), std::end(kTables));
  if (argc > 2)
    std::erase_if(tables, [&](const Table& table) { return std::count(argv + 2, argv + argc, table.name) == 0; });
  if (int(tables.size()) < argc - 2) throw std::runtime_error("there is no such table");
  for (const Table& table : tables) {
    table.print(device);
    fmt::print("\n");
  }
} catch (const std::exception& error) {
  fmt::print(stderr,
             "transfer_bench: {}\n"
             "Usage: transfer_bench [swivel|lavapipe|swiftshader|MANIFEST [TABLE...]]\n"
             "Tables: texels, sizes, regions, libyuv, addressed, blits\n",
             error.what());
  return 2;
}
