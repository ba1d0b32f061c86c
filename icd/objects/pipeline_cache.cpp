#include "icd/objects/pipeline_cache.hpp"

#include <cstring>

#include "icd/objects/capabilities.hpp"
#include "icd/objects/device.hpp"

namespace swivel::icd {

shader::ShaderPtr PipelineCache::find(const Digest& key) {
  const std::lock_guard lock(mutex_);
  const auto found = shaders_.find(key);
  return found == shaders_.end() ? nullptr : found->second;
}

void PipelineCache::insert(const Digest& key, shader::ShaderPtr shader) {
  const std::lock_guard lock(mutex_);
  shaders_.emplace(key, std::move(shader));
}

void PipelineCache::merge(PipelineCache& other) {
  if (&other == this) return;
  const std::scoped_lock lock(mutex_, other.mutex_);
  shaders_.insert(other.shaders_.begin(), other.shaders_.end());
}

SWIVEL_CREATE_AND_DESTROY(PipelineCache)

VkResult MergePipelineCaches(Device&, PipelineCache& cache, std::span<const VkPipelineCache> sources) {
  for (VkPipelineCache source : sources) cache.merge(*objectOf(source));
  return VK_SUCCESS;
}

VkResult GetPipelineCacheData(Device&, PipelineCache&, OutArray<std::byte, size_t> data) {
  const VkPhysicalDeviceProperties& device = deviceProperties();
  VkPipelineCacheHeaderVersionOne header{sizeof header, VK_PIPELINE_CACHE_HEADER_VERSION_ONE, device.vendorID,
                                         device.deviceID};
  std::memcpy(header.pipelineCacheUUID, device.pipelineCacheUUID, VK_UUID_SIZE);
  return data.holds(sizeof header) ? data.addAll(std::as_bytes(std::span(&header, 1))) : VK_INCOMPLETE;
}

}  // namespace swivel::icd
