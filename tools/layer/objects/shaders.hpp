// The shaders of pipelines and of shader objects.
#pragma once

#include <optional>

#include "dump/shader_code.hpp"
#include "tools/layer/device.hpp"
#include "tools/layer/objects/reflection.hpp"
#include "tools/layer/objects/sample_locations.hpp"

namespace swivel::layer {

class Shader {
 public:
  using Spirv = std::shared_ptr<const std::vector<uint32_t>>;

  struct Analysis {
    Reflection reflection;
    // Why that is empty and there are no files, if so.
    std::string obstacle;
  };

  // `spirv` is null if the application gave the driver something else.
  Shader(Spirv spirv, VkShaderStageFlagBits stage, const char* entryPoint, const VkSpecializationInfo* constants);

  VkShaderStageFlagBits stage() const { return code_.stage; }
  // These do their work the first time. Call them under the device's mutex.
  const Analysis& analysis();
  // Only after an analysis without an obstacle.
  const dump::Shader& files();

 private:
  Analysis analyse();

  Spirv spirv_;
  dump::ShaderCode code_;
  std::optional<Analysis> analysis_;
  std::optional<dump::Shader> files_;
};

using Shaders = std::vector<std::shared_ptr<Shader>>;

// Puts graphics shaders in the order that they run.
void sortByStage(Shaders& shaders);

struct Pipeline {
  Shaders shaders;
  SampleLocationState sampleLocations;
};

}  // namespace swivel::layer
