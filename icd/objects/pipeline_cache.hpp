#pragma once

#include <mutex>
#include <unordered_map>

#include "base/hash.hpp"
#include "icd/object.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {

// Keeps validated, parsed shaders for as long as it lives. Machine code is specialised on what is bound at a draw, so
// the back end caches that itself, in memory and on disk; this cache's data is therefore only the header, and initial
// data is never read.
class PipelineCache : public Object {
 public:
  explicit PipelineCache(const VkPipelineCacheCreateInfo&) {}

  // Null if it is absent.
  shader::ShaderPtr find(const Digest& key);
  void insert(const Digest& key, shader::ShaderPtr shader);
  void merge(PipelineCache& other);

 private:
  std::mutex mutex_;
  std::unordered_map<Digest, shader::ShaderPtr, Digest::Hasher> shaders_;
};

}  // namespace swivel::icd
