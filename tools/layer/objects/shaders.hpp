// The shaders of pipelines and of shader objects.
#pragma once

#include <optional>

#include "dump/shader_code.hpp"
#include "tools/layer/device.hpp"
#include "tools/layer/objects/reflection.hpp"

namespace swivel::layer {

class Shader {
 public:
  using Spirv = std::shared_ptr<const std::vector<uint32_t>>;

  struct Description {
    dump::Shader files;
    Reflection reflection;
    // Why the others are empty, if they are.
    std::string obstacle;
  };

  // `spirv` is null if the application gave the driver something else.
  Shader(Spirv spirv, VkShaderStageFlagBits stage, const char* entryPoint, const VkSpecializationInfo* constants);

  // Writes its files, the first time. Call it under the device's mutex.
  const Description& describe();

 private:
  Description makeDescription();

  Spirv spirv_;
  dump::ShaderCode code_;
  std::optional<Description> description_;
};

// The stages' bits are in the pipeline's order.
using Shaders = std::map<VkShaderStageFlagBits, std::shared_ptr<Shader>>;

struct Pipeline {
  Shaders shaders;
};

}  // namespace swivel::layer
