#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {

// A buffer of at most a page in imported memory. The page after it faults, and so does the byte after it if its size
// is a multiple of 64.
class ImportedBuffer {
 public:
  ImportedBuffer(const Device& device, size_t size) : size_(size) {
    constexpr auto kHost = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
    mprotect(pages_, pageSize_, PROT_READ | PROT_WRITE);
    const VkImportMemoryHostPointerInfoEXT import{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr, kHost,
                                                  pages_};
    memory_ =
        create(device, vkAllocateMemory, vkFreeMemory, {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &import, pageSize_});
    const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                    kHost};
    constexpr VkBufferUsageFlags kUsage =
        VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
    buffer_ = create(device, vkCreateBuffer, vkDestroyBuffer,
                     {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, 0, size, kUsage});
    check(vkBindBufferMemory(device, buffer_, memory_, offset()), "bind imported memory");
  }
  ImportedBuffer(const ImportedBuffer&) = delete;
  ~ImportedBuffer() {
    buffer_ = {};
    memory_ = {};
    munmap(pages_, 2 * pageSize_);
  }

  operator VkBuffer() const { return buffer_; }
  std::span<uint8_t> bytes() const { return {pages_ + offset(), size_}; }
  // Makes any access fault.
  void withdraw() const { mprotect(pages_, pageSize_, PROT_NONE); }

 private:
  size_t offset() const { return (pageSize_ - size_) / 64 * 64; }

  size_t size_;
  size_t pageSize_ = size_t(sysconf(_SC_PAGESIZE));
  uint8_t* pages_ = static_cast<uint8_t*>(mmap(nullptr, 2 * pageSize_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  Owned<VkDeviceMemory> memory_;
  Owned<VkBuffer> buffer_;
};

}  // namespace swivel::test
