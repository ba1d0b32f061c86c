#include "raster/mesh/routine.hpp"

#include <memory>

#include "raster/mesh/layout.hpp"
#include "raster/routines/fields.hpp"
#include "shader/compute/stage.hpp"

namespace swivel::raster {
namespace {

using shader::compute::WorkgroupStage;

Pointer workgroupData() {
  return {field<Address>({ir::parameter(shader::compute::kGroupRun)}, offsetof(shader::compute::GroupRun, stageData))};
}

class TaskStage : public WorkgroupStage {
 public:
  explicit TaskStage(const WorkgroupStage& ids) : WorkgroupStage(ids) {}

  UInt builtIn(spv::BuiltIn which, uint32_t element) override {
    switch (which) {
      case spv::BuiltInDrawIndex: return field<UInt>(workgroupData(), offsetof(WorkgroupData, drawIndex));
      case spv::BuiltInViewIndex: return field<UInt>(workgroupData(), offsetof(WorkgroupData, view));
      // The front end asks for it, to initialise the outputs only once.
      case spv::BuiltInInvocationId: return position();
      default: return WorkgroupStage::builtIn(which, element);
    }
  }

  // "The arguments are taken from the first invocation in each workgroup."
  void setOutputCounts(std::span<const UInt> counts) override {
    const Pointer to = workgroupData() + offsetof(WorkgroupData, counts);
    ir::ifThen(position() == 0U, [&] {
      for (size_t index = 0; index < counts.size(); ++index) ir::store(to + index * sizeof(uint32_t), counts[index]);
    });
  }

  Address taskPayload() override { return field<Address>(workgroupData(), offsetof(WorkgroupData, payload)); }
};

class MeshStage final : public TaskStage {
 public:
  MeshStage(const WorkgroupStage& ids, const shader::ShaderInfo& mesh) : TaskStage(ids), mesh_(mesh), layout_(mesh) {}

  UInt sharedOutput(UInt index, uint32_t item) override {
    const std::optional<Word> word = find(index, item);
    return word ? ir::load<UInt>(word->at, ir::Memory::Mutable, word->exists) : 0U;
  }

  void setSharedOutput(UInt index, uint32_t item, UInt value, Bool guard) override {
    if (const std::optional<Word> word = find(index, item)) ir::store(word->at, value, guard & word->exists);
  }

 private:
  struct Word {
    Pointer at;
    Bool exists;
  };

  std::optional<Word> find(UInt index, uint32_t item) const {
    const auto within = [&](const ItemLayout& layout, size_t member, uint32_t count) {
      return Word{{field<Address>(workgroupData(), member), index * layout.stride(), layout.offsetOf(item)},
                  index < count};
    };
    if (layout_.primitives.has(item))
      return within(layout_.primitives, offsetof(WorkgroupData, primitives), mesh_.outputPrimitives);
    if (layout_.vertices.has(item))
      return within(layout_.vertices, offsetof(WorkgroupData, vertices), mesh_.outputVertices);
    return std::nullopt;
  }

  const shader::ShaderInfo& mesh_;
  MeshLayout layout_;
};

std::unique_ptr<WorkgroupStage> makeStage(const WorkgroupStage& ids, const shader::ShaderInfo& shader) {
  if (shader.stage == VK_SHADER_STAGE_TASK_BIT_EXT) return std::make_unique<TaskStage>(ids);
  return std::make_unique<MeshStage>(ids, shader);
}

}  // namespace

jit::RoutinePtr workgroupRoutineFor(const shader::Shader& shader, const texture::Bindings& bound) {
  return shader::compute::routineFor(shader, bound, makeStage);
}

}  // namespace swivel::raster
