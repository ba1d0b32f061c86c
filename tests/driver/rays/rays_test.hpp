// A small world, and a model of what a grid of parallel rays meets in it.
#pragma once

#include "tests/support/loader_test.hpp"
#include "tools/lib/client/acceleration_structure.hpp"
#include "tools/lib/client/shader_tables.hpp"

namespace swivel::test {

inline constexpr VkExtent3D kGrid{13, 7, 1};
inline constexpr uint32_t kRays = kGrid.width * kGrid.height;

// The same as the shaders' Hit.
struct Hit {
  enum class Type : uint32_t { None, Triangle, Box };
  Type type = Type::None;
  float t = 0;
  uint32_t instance = 0, customIndex = 0, geometry = 0, primitive = 0, isFront = 0;
  float u = 0, v = 0;
  // Single elements, each of a vector or a matrix.
  float objectOriginX = 0, objectDirectionZ = 0, toWorldTranslationZ = 0, toObjectScaleY = 0, thirdVertexX = 0;
};

// Which of the world's three parts the rays can meet.
struct Visible {
  bool wall = true, fence = true, boxes = true;
};

class RaysTest : public LoaderTest {
 protected:
  RaysTest();

  // Adds declarations: `world`, the arrays `hits` and `words`, originOf(), kDirection, kEnd, passesFence() and
  // boxHit().
  static client::Spirv compile(VkShaderStageFlagBits stage, const std::string& source);
  // Checks `hits` against the model, and clears them.
  void expectHits(Visible visible = {}) const;
  std::vector<uint32_t> words(size_t count) const;

  client::Buffer wall_, fence_, boxes_;
  client::AccelerationStructure triangles_, procedurals_;
  client::Buffer instances_;
  client::AccelerationStructure world_;
  client::Buffer hits_{device, kRays * sizeof(Hit)};
  client::Buffer words_{device, 4096};
  client::DescriptorSet set_{device, {world_.descriptor(), storageBuffer(hits_), storageBuffer(words_)}};
};

}  // namespace swivel::test
