#include "tests/robustness/fuzz/targets/spirv_run.hpp"

#include <cstring>

#include "base/errors.hpp"
#include "base/settings.hpp"
#include "jit/routine.hpp"
#include "jit/scratch.hpp"
#include "shader/shader.hpp"
#include "shader/spirv/instruction.hpp"
#include "tests/unit/image/host_image.hpp"
#include "texture/sampling/views.hpp"

namespace swivel::fuzz {
namespace {

using namespace shader;
using ir::UInt;

enum Parameter : uint32_t { kBindings, kWorkgroupMemory, kRow };

// Few modules go through LLVM, which takes as long as a hundred others. Sanitizers see only the interpreter's accesses.
Tier tierFor(Digest digest) {
  return digest.low % 128 == 0 ? Tier::Compile : digest.low % 4 == 0 ? Tier::Baseline : Tier::Interpret;
}

// The seeds use these as bindings 0, 1, ... of set 0.
class Resources {
 public:
  Resources() {
    const texture::BufferDescriptor buffer{buffer_.data(), kBufferBytes};
    add(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, buffer);
    add(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, buffer);
    add(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
        texture::ImageDescriptor{.sampler = &sampler_, .view = &colors_.view});
    add(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, texture::ImageDescriptor{.view = &words_.view});
    add(VK_DESCRIPTOR_TYPE_SAMPLER, texture::ImageDescriptor{.sampler = &sampler_});
    add(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, texture::ImageDescriptor{.view = &texels_});
    add(VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 0);
    bindings.sets[0] = set_.data();
    bindings.setBytes[0] = uint32_t(set_.size());
  }

  // Wild numbers, the same for every input.
  void reset() {
    std::mt19937 random(1);
    for (std::byte& byte : buffer_) byte = std::byte(random() % 3 == 0 ? random() : 0);
  }

  texture::ResourceLayout layout;
  texture::Bindings bindings;

 private:
  static constexpr uint32_t kBufferBytes = 256;
  static constexpr uint32_t kElements = 2;

  // Six square layers suit a shader whatever it says that the image is.
  struct HostImage {
    explicit HostImage(VkFormat format)
        : image({.format = format, .extent = {4, 4, 1}, .levels = 2, .layers = 6}),
          view(texture::ImageView::ofImage(
              {&image, VK_IMAGE_VIEW_TYPE_2D_ARRAY, format, {}, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 2, 0, 6}})) {}
    test::HostImage image;
    texture::ImageView view;
  };

  template <typename Descriptor>
  void add(VkDescriptorType type, const Descriptor& descriptor) {
    layout.bindings.push_back({0, uint32_t(layout.bindings.size()), {type, kElements, uint32_t(set_.size())}});
    for (uint32_t element = 0; element < kElements; ++element) {
      set_.resize(set_.size() + texture::kDescriptorBytes);
      std::memcpy(&set_[set_.size() - texture::kDescriptorBytes], &descriptor, sizeof descriptor);
    }
  }

  std::vector<std::byte> buffer_ = std::vector<std::byte>(kBufferBytes + image::kReadSlack);
  HostImage colors_{VK_FORMAT_R8G8B8A8_UNORM};
  HostImage words_{VK_FORMAT_R32_UINT};
  texture::ImageView texels_ = texture::ImageView::ofBuffer(buffer_.data(), kBufferBytes, VK_FORMAT_R32_UINT);
  texture::Sampler sampler_ =
      texture::Sampler::of({{.magFilter = VK_FILTER_LINEAR, .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR, .maxLod = 2}});
  std::vector<std::byte> set_;
};

// Inputs run from small to huge across the lanes. Every output goes to one row of memory, so that none is dead.
class WildStage final : public StageInterface {
 public:
  UInt input(uint32_t slot, Interpolation, const InputPosition&) override { return wild(slot); }
  UInt builtIn(spv::BuiltIn, uint32_t element) override { return wild(element); }
  UInt vertexInput(UInt vertex, uint32_t item) override { return vertex + wild(item); }
  UInt sharedOutput(UInt, uint32_t item) override { return wild(item); }
  void setSharedOutput(UInt, uint32_t, UInt value, ir::Bool) override { keep(value); }

  void emitVertex(uint32_t, const ShaderOutputs& outputs) override {
    for (const UInt value : outputs.slots) keep(value);
    for (const ShaderOutputs::BuiltIn& output : outputs.builtIns) keep(output.value);
  }

 private:
  static UInt wild(uint32_t salt) { return (ir::laneIndex() + salt) << ir::laneIndex() * 2U; }
  static void keep(UInt value) {
    if (value.present()) ir::store({ir::parameter(kRow), ir::laneIndex() * 4U}, value);
  }
};

struct Traits {
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
  bool mayRun = true;
};

Traits traitsOf(spirv::Words module) {
  Traits traits;
  spirv::forEachInstruction(module, [&](spirv::Words words) {
    const spv::Op op = spirv::opcodeOf(words);
    const uint32_t first = words.size() > 1 ? words[1] : 0;
    // Execution models are numbered as the stages' bits are.
    if (op == spv::OpEntryPoint) traits.stage = VkShaderStageFlagBits(1U << first % 6);
    traits.mayRun &= op != spv::OpLoopMerge && (op != spv::OpMemoryModel || first == spv::AddressingModelLogical);
  });
  return traits;
}

jit::RoutinePtr routineOf(const Shader& shader, const texture::Bindings& bindings) {
  ir::Builder builder;
  WildStage stage;
  stage.emitVertex(0, shader.build({stage, bindings, ir::parameter(kBindings), ir::laneIndex() == 0U,
                                    ir::parameter(kWorkgroupMemory)}));
  return jit::Routine::create(builder.finish(), "fuzz", tierFor(shader.info().digest));
}

void run(const jit::Routine& routine, const Shader& shader, const texture::Bindings& bindings) {
  std::vector<std::byte> workgroupMemory(shader.workgroupBytes() + image::kReadSlack);
  std::array<uint32_t, ir::kLanes> row{};
  const jit::Arguments arguments{jit::argument(&bindings), jit::argument(workgroupMemory.data()),
                                 jit::argument(row.data())};
  const jit::Scratch state(routine.stateBytes());
  const ExactFloatScope exact;
  for (uint32_t resumeAt = 0; (resumeAt = routine.step(arguments, state.data(), resumeAt)) != 0;) continue;
}

}  // namespace

bool buildAndRun(std::span<const uint32_t> module) {
  static Resources resources;
  const Traits traits = traitsOf(module);
  const uint32_t specialised = 3;
  const VkSpecializationMapEntry entry{1, 0, sizeof specialised};
  const VkSpecializationInfo specialization{1, &entry, sizeof specialised, &specialised};
  ShaderPtr shader;
  try {
    shader = Shader::create({module, traits.stage, "main", &specialization}, resources.layout);
  } catch (const ShaderError&) {
    return false;
  }
  const jit::RoutinePtr routine = routineOf(*shader, resources.bindings);
  resources.reset();
  if (traits.mayRun) run(*routine, *shader, resources.bindings);
  return true;
}

}  // namespace swivel::fuzz
