#include "tests/support/sharing/sharing.hpp"

namespace swivel::test {
namespace {

using client::check;
using client::Owned;

constexpr auto kFenceFd = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr auto kMemoryFd = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr auto kSemaphoreFd = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;

template <typename Info>
int exported(VkDevice device, VkResult (*get)(VkDevice, const Info*, int*), const Info& info) {
  int descriptor = -1;
  check(get(device, &info, &descriptor), "export a file descriptor");
  return descriptor;
}

}  // namespace

SharingDevice::SharingDevice(const std::string& manifest)
    : Device({.instance = {.manifest = manifest},
              .wanted = {VK_KHR_EXTERNAL_FENCE_FD_EXTENSION_NAME, VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME,
                         VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME}}) {}

Owned<VkSemaphore> SharingDevice::semaphore(SemaphoreType type, bool isExportable) const {
  const VkExportSemaphoreCreateInfo exported{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr, kSemaphoreFd};
  const VkSemaphoreTypeCreateInfo typed{
      VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, isExportable ? &exported : nullptr,
      type == SemaphoreType::Timeline ? VK_SEMAPHORE_TYPE_TIMELINE : VK_SEMAPHORE_TYPE_BINARY};
  return client::create(*this, vkCreateSemaphore, vkDestroySemaphore,
                        {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &typed});
}

Owned<VkFence> SharingDevice::fence(bool isExportable) const {
  const VkExportFenceCreateInfo exported{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr, kFenceFd};
  return client::create(*this, vkCreateFence, vkDestroyFence,
                        {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, isExportable ? &exported : nullptr});
}

Owned<VkDeviceMemory> SharingDevice::exportableMemory(VkDeviceSize size) const {
  const VkExportMemoryAllocateInfo exported{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr, kMemoryFd};
  return client::create(*this, vkAllocateMemory, vkFreeMemory,
                        {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &exported, size});
}

int SharingDevice::descriptorOf(VkSemaphore semaphore) const {
  return exported(*this, SWIVEL_COMMAND(*this, vkGetSemaphoreFdKHR),
                  {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, semaphore, kSemaphoreFd});
}

int SharingDevice::descriptorOf(VkFence fence) const {
  return exported(*this, SWIVEL_COMMAND(*this, vkGetFenceFdKHR),
                  {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, fence, kFenceFd});
}

int SharingDevice::descriptorOf(VkDeviceMemory memory) const {
  return exported(*this, SWIVEL_COMMAND(*this, vkGetMemoryFdKHR),
                  {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, memory, kMemoryFd});
}

void SharingDevice::importInto(VkSemaphore semaphore, int descriptor, bool isTemporary) const {
  const VkImportSemaphoreFdInfoKHR info{.sType = VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
                                        .semaphore = semaphore,
                                        .flags = isTemporary ? VkFlags{VK_SEMAPHORE_IMPORT_TEMPORARY_BIT} : 0,
                                        .handleType = kSemaphoreFd,
                                        .fd = descriptor};
  check(SWIVEL_COMMAND(*this, vkImportSemaphoreFdKHR)(*this, &info), "import a semaphore");
}

void SharingDevice::importInto(VkFence fence, int descriptor, bool isTemporary) const {
  const VkImportFenceFdInfoKHR info{.sType = VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR,
                                    .fence = fence,
                                    .flags = isTemporary ? VkFlags{VK_FENCE_IMPORT_TEMPORARY_BIT} : 0,
                                    .handleType = kFenceFd,
                                    .fd = descriptor};
  check(SWIVEL_COMMAND(*this, vkImportFenceFdKHR)(*this, &info), "import a fence");
}

Owned<VkSemaphore> SharingDevice::importSemaphore(SemaphoreType type, int descriptor) const {
  Owned<VkSemaphore> imported = semaphore(type, false);
  importInto(imported, descriptor);
  return imported;
}

Owned<VkFence> SharingDevice::importFence(int descriptor) const {
  Owned<VkFence> imported = fence(false);
  importInto(imported, descriptor);
  return imported;
}

Owned<VkDeviceMemory> SharingDevice::importMemory(int descriptor, VkDeviceSize size) const {
  const VkImportMemoryFdInfoKHR imported{VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, nullptr, kMemoryFd, descriptor};
  return client::create(*this, vkAllocateMemory, vkFreeMemory,
                        {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &imported, size});
}

uint32_t* SharingDevice::wordsOf(VkDeviceMemory memory) const {
  void* data = nullptr;
  check(vkMapMemory(*this, memory, 0, VK_WHOLE_SIZE, 0, &data), "map memory");
  return static_cast<uint32_t*>(data);
}

Owned<VkBuffer> SharingDevice::bufferIn(VkDeviceMemory memory, VkDeviceSize size) const {
  const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                  kMemoryFd};
  Owned<VkBuffer> buffer = client::create(*this, vkCreateBuffer, vkDestroyBuffer,
                                          {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, 0, size,
                                           VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT});
  check(vkBindBufferMemory(*this, buffer, memory, 0), "bind memory");
  return buffer;
}

void SharingDevice::submit(const Submit& what) const {
  const uint32_t waits = what.wait ? 1 : 0;
  const uint32_t signals = what.signal ? 1 : 0;
  const VkTimelineSemaphoreSubmitInfo values{
      VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, waits, &what.waitValue, signals, &what.signalValue};
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values,        waits,   &what.wait,  &stage,
                          what.commands ? 1U : 0U,       &what.commands, signals, &what.signal};
  check(vkQueueSubmit(queue(), 1, &info, what.fence), "submit");
}

void SharingDevice::signal(VkSemaphore timeline, uint64_t value) const {
  const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, value};
  check(vkSignalSemaphore(*this, &info), "signal a semaphore");
}

VkResult SharingDevice::wait(const std::vector<VkSemaphore>& timelines, uint64_t value, uint64_t timeout) const {
  const std::vector values(timelines.size(), value);
  const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                 nullptr,
                                 VK_SEMAPHORE_WAIT_ANY_BIT,
                                 client::countOf(timelines),
                                 timelines.data(),
                                 values.data()};
  return vkWaitSemaphores(*this, &info, timeout);
}

}  // namespace swivel::test
