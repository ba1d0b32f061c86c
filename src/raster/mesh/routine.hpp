// The routines of task and mesh shaders. They are compute routines that run one workgroup.
#pragma once

#include "jit/routine.hpp"
#include "shader/shader.hpp"

namespace swivel::raster {

// What GroupRun::stageData points to.
struct WorkgroupData {
  std::byte* payload = nullptr;
  // A mesh workgroup's records, in its MeshLayout.
  std::byte* vertices = nullptr;
  std::byte* primitives = nullptr;
  uint32_t drawIndex = 0;
  uint32_t view = 0;
  // As StageInterface::setOutputCounts() leaves them.
  std::array<uint32_t, 3> counts{};
};

jit::RoutinePtr workgroupRoutineFor(const shader::Shader& shader, const texture::Bindings& bound);

}  // namespace swivel::raster
