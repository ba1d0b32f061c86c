#include "tests/robustness/reliability/allocation/shortage.hpp"

#include <dlfcn.h>
#include <link.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/mman.h>
#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <new>

// The replacements below are called before the sanitizer has started, and pass requests on to it.
#define UNINSTRUMENTED __attribute__((no_sanitize("address", "undefined")))

extern "C" {
void* __interceptor_malloc(size_t) noexcept;
void* __interceptor_calloc(size_t, size_t) noexcept;
void* __interceptor_realloc(void*, size_t) noexcept;
void* __interceptor_memalign(size_t, size_t) noexcept;
void* __interceptor_mmap(void*, size_t, int, int, int, off_t) noexcept;
int __interceptor_pthread_create(pthread_t*, const pthread_attr_t*, void* (*)(void*), void*) noexcept;
decltype(vkCreateInstance) __real_vkCreateInstance;
decltype(vkDestroyInstance) __real_vkDestroyInstance;
}

namespace swivel::test {
namespace {

// Not std::atomic, whose functions would be instrumented.
bool isArmed = false;
bool overlooksLeaks = false;
std::atomic<Source> failingSource;
std::atomic<bool> failureLasts;
std::atomic<int64_t> successesLeft;
std::atomic<int64_t> liveAllocations;

bool strikes(Source source) {
  if (!__atomic_load_n(&isArmed, __ATOMIC_SEQ_CST) || source != failingSource) return false;
  const int64_t left = successesLeft--;
  return left == 0 || (left < 0 && failureLasts);
}

// Inlined, its local would prevent the tail calls below.
[[gnu::noinline]] bool isIn(const void* code, const char* library) {
  dl_find_object object{};
  return _dl_find_object(const_cast<void*>(code), &object) == 0 && std::strstr(object.dlfo_link_map->l_name, library);
}

// The C library and the loader are not under test, and neither is this program.
UNINSTRUMENTED bool failsFor(const void* caller) {
  return __atomic_load_n(&isArmed, __ATOMIC_SEQ_CST) && isIn(caller, "libvulkan_swivel") && strikes(Source::System);
}

// The driver's strings and threads are made inside these libraries.
bool failsForCxx(const void* caller) {
  return failsFor(caller) || ((isIn(caller, "libstdc++") || isIn(caller, "libtbb.")) && strikes(Source::System));
}

void* newOrThrow(const void* caller, size_t size, size_t alignment) {
  if (failsForCxx(caller)) throw std::bad_alloc();
  return __interceptor_memalign(std::max(alignment, alignof(std::max_align_t)), size);
}

void* allocateForCallback(void*, size_t size, size_t alignment, VkSystemAllocationScope) {
  if (strikes(Source::Callbacks)) return nullptr;
  ++liveAllocations;
  return __interceptor_memalign(alignment, size);
}

void freeForCallback(void*, void* memory) {
  liveAllocations -= memory != nullptr;
  std::free(memory);
}

void* reallocateForCallback(void* user, void* old, size_t size, size_t alignment, VkSystemAllocationScope scope) {
  void* memory = size == 0 ? nullptr : allocateForCallback(user, size, alignment, scope);
  if (memory && old) std::memcpy(memory, old, std::min(size, malloc_usable_size(old)));
  if (memory || size == 0) freeForCallback(user, old);
  return memory;
}

constexpr VkAllocationCallbacks kCallbacks{nullptr, allocateForCallback, reallocateForCallback, freeForCallback};

}  // namespace

Shortage::Shortage(Source source, int64_t successes, bool lasts) {
  failingSource = source;
  successesLeft = successes;
  failureLasts = lasts;
  __atomic_store_n(&isArmed, true, __ATOMIC_SEQ_CST);
}

Shortage::~Shortage() { __atomic_store_n(&isArmed, false, __ATOMIC_SEQ_CST); }

bool Shortage::hasStruck() const { return successesLeft < 0; }

int64_t liveCallbackAllocations() { return liveAllocations; }

void overlookLeaks() { overlooksLeaks = true; }

}  // namespace swivel::test

using namespace swivel::test;

#pragma GCC visibility push(default)

extern "C" {

UNINSTRUMENTED void* malloc(size_t size) noexcept {
  return failsFor(__builtin_return_address(0)) ? nullptr : __interceptor_malloc(size);
}
UNINSTRUMENTED void* calloc(size_t count, size_t size) noexcept {
  return failsFor(__builtin_return_address(0)) ? nullptr : __interceptor_calloc(count, size);
}
UNINSTRUMENTED void* realloc(void* old, size_t size) noexcept {
  return failsFor(__builtin_return_address(0)) ? nullptr : __interceptor_realloc(old, size);
}
UNINSTRUMENTED void* aligned_alloc(size_t alignment, size_t size) noexcept {
  return failsFor(__builtin_return_address(0)) ? nullptr : __interceptor_memalign(alignment, size);
}
UNINSTRUMENTED void* mmap(void* start, size_t size, int protection, int flags, int file, off_t offset) noexcept {
  if (!failsFor(__builtin_return_address(0))) return __interceptor_mmap(start, size, protection, flags, file, offset);
  errno = ENOMEM;
  return MAP_FAILED;
}
int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*run)(void*), void* argument) noexcept {
  if (failsForCxx(__builtin_return_address(0)) || strikes(Source::Threads)) return EAGAIN;
  return __interceptor_pthread_create(thread, attributes, run, argument);
}

int __lsan_is_turned_off() { return overlooksLeaks; }

VkResult __wrap_vkCreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks*, VkInstance* instance) {
  return __real_vkCreateInstance(info, &kCallbacks, instance);
}
void __wrap_vkDestroyInstance(VkInstance instance, const VkAllocationCallbacks*) {
  __real_vkDestroyInstance(instance, &kCallbacks);
}
}

void* operator new(size_t size) { return newOrThrow(__builtin_return_address(0), size, 1); }
void* operator new[](size_t size) { return newOrThrow(__builtin_return_address(0), size, 1); }
void* operator new(size_t size, std::align_val_t alignment) {
  return newOrThrow(__builtin_return_address(0), size, size_t(alignment));
}
void* operator new[](size_t size, std::align_val_t alignment) {
  return newOrThrow(__builtin_return_address(0), size, size_t(alignment));
}

#pragma GCC visibility pop

// The sanitizer's own operator delete frees what these make.
extern "C" [[gnu::visibility("default")]] const char* __asan_default_options() {
  return "alloc_dealloc_mismatch=0:new_delete_type_mismatch=0";
}
