#include "icd/sparse/sparse_space.hpp"

#include <fmt/core.h>

#include "base/log.hpp"
#include "base/settings.hpp"
#include "icd/failure.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/device_memory.hpp"

namespace swivel::icd {
namespace {

using sparse::kBlockBytes;

std::shared_ptr<const SparseStorage> mappedStorage(Device& device, size_t bytes, bool isPartiallyResident) {
  const size_t blocks = divideRoundingUp(bytes, kBlockBytes);
  return std::make_shared<SparseStorage>(
      std::make_shared<sparse::MappedRange>(device.sparse().pages, blocks, isPartiallyResident), nullptr);
}

}  // namespace

SparseMemory& sparseStateOf(DeviceMemory& memory) {
  if (!memory.sparse) memory.sparse = std::make_shared<SparseMemory>();
  return *memory.sparse;
}

sparse::SharedPages& sharedPagesOf(SparseSpace& space, DeviceMemory& memory) {
  std::optional<sparse::SharedPages>& pages = sparseStateOf(memory).pages;
  return pages ? *pages : pages.emplace(space.pages, std::span(memory.data(), memory.size()), memory.holdsResources);
}

void shareNewMemory(Device& device, DeviceMemory& memory) try {
  if (memory.size() < kBlockBytes || memory.options().isExternal) return;
  const std::lock_guard lock(device.sparse().mutex);
  sharedPagesOf(device.sparse(), memory).share(0, memory.size() / kBlockBytes, !settings().poison);
} catch (const sparse::Exhausted& error) {
  refuse("vkAllocateMemory", error);
}

std::shared_ptr<const SparseStorage> SparseStorage::of(Device& device, const VkBufferCreateInfo& info) try {
  if (!(info.flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT)) return nullptr;
  return mappedStorage(device, info.size, info.flags & VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT);
} catch (const sparse::Exhausted& error) {
  refuse("vkCreateBuffer", error);
}

std::shared_ptr<const SparseStorage> SparseStorage::of(Device& device, const image::ImageShape& shape,
                                                       VkImageCreateFlags flags) try {
  if (!(flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT)) return nullptr;
  const size_t bytes = image::Image(shape).size();
  if (bytes > kMaxAddressableSize) {
    throw sparse::Exhausted(fmt::format("a sparse image of {} bytes is above maxResourceSize, which is {}; split it",
                                        bytes, kMaxAddressableSize));
  }
  if (!(flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)) return mappedStorage(device, bytes, false);
  const bool isAliased = flags & (VK_IMAGE_CREATE_SPARSE_ALIASED_BIT | VK_IMAGE_CREATE_ALIAS_BIT);
  return std::make_shared<SparseStorage>(nullptr,
                                         std::make_shared<sparse::BoundImage>(device.sparse().tiles, shape, isAliased));
} catch (const sparse::Exhausted& error) {
  refuse("vkCreateImage", error);
}

SparseStorage::SparseStorage(std::shared_ptr<sparse::MappedRange> range, std::shared_ptr<sparse::BoundImage> image)
    : range(std::move(range)),
      image(std::move(image)),
      memory_(construct<DeviceMemory>(Allocator(), this->range ? this->range->bytes() : this->image->bytes())) {}

SparseStorage::~SparseStorage() { destroy(memory_); }

void refuse(const char* command, const sparse::Exhausted& error) {
  log(LogLevel::Error, fmt::format("{}: {}", command, error.what()));
  throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
}

}  // namespace swivel::icd
