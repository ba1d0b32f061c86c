// What each step from SPIR-V to lane IR costs, and how fast some common kinds of compute shader run.
#include <benchmark/benchmark.h>

#include "shader/compute/dispatch.hpp"
#include "shader/spirv/validation.hpp"
#include "shaders.hpp"

namespace swivel::bench {
namespace {

using namespace shader;
using client::Spirv;

const texture::ResourceLayout kLayout{{{0, 0, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, 0}},
                                       {0, 1, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, texture::kDescriptorBytes}}}};

ShaderPtr create(const Spirv& code) { return Shader::create({code, VK_SHADER_STAGE_COMPUTE_BIT}, kLayout); }

void validate(benchmark::State& state, const Spirv& code) {
  static uint64_t unseen = 0;
  for (auto _ : state) spirv::validate(code, digestOf(++unseen));
  state.counters["words"] = double(code.size());
}

// Only the first round validates.
void parse(benchmark::State& state, const Spirv& code) {
  for (auto _ : state) benchmark::DoNotOptimize(create(code));
}

void build(benchmark::State& state, const Spirv& code) {
  struct Stage final : StageInterface {
    ir::UInt input(uint32_t, Interpolation, const InputPosition&) override { return ir::laneIndex(); }
    ir::UInt builtIn(spv::BuiltIn, uint32_t) override { return ir::laneIndex(); }
  } stage;
  const ShaderPtr shader = create(code);
  const texture::Bindings bound;
  for (auto _ : state) {
    ir::Builder builder;
    shader->build({stage, bound, ir::parameter(0), false, ir::parameter(1)});
    benchmark::DoNotOptimize(builder.finish());
  }
}

void run(benchmark::State& state, const Spirv& code) {
  constexpr uint32_t kInvocations = 1 << 16;
  std::vector<float> source(4 * kInvocations);
  std::vector<float> target(source.size());
  for (size_t i = 0; i < source.size(); ++i) source[i] = float(i * 2654435761U % 1000) / 1000;
  struct alignas(texture::kDescriptorBytes) Descriptor : texture::BufferDescriptor {};
  const auto describe = [](std::vector<float>& data) {
    return Descriptor{{reinterpret_cast<std::byte*>(data.data()), uint32_t(data.size() * sizeof(float))}};
  };
  const Descriptor set[] = {describe(source), describe(target)};
  texture::Bindings bindings{.sets = {reinterpret_cast<const std::byte*>(set)}, .setBytes = {sizeof set}};
  std::copy_n(set[0].data, texture::kMaxPushConstantBytes, bindings.pushConstants.begin());

  const ShaderPtr shader = create(code);
  const auto [width, height, depth] = shader->info().workgroupSize;
  const auto once = [&, groups = kInvocations / (width * height * depth)] {
    dispatch(*shader, bindings, {}, {groups, 1, 1});
  };
  once();
  for (auto _ : state) once();
  state.SetItemsProcessed(state.iterations() * kInvocations);
}

BENCHMARK_CAPTURE(validate, stream, kStreamComp);
BENCHMARK_CAPTURE(validate, lighting, kLightingComp);
BENCHMARK_CAPTURE(parse, stream, kStreamComp);
BENCHMARK_CAPTURE(parse, lighting, kLightingComp);
BENCHMARK_CAPTURE(build, stream, kStreamComp);
BENCHMARK_CAPTURE(build, lighting, kLightingComp);
BENCHMARK_CAPTURE(run, stream, kStreamComp);
BENCHMARK_CAPTURE(run, lighting, kLightingComp);
BENCHMARK_CAPTURE(run, reduce, kReduceComp);
BENCHMARK_CAPTURE(run, histogram, kHistogramComp);
BENCHMARK_CAPTURE(run, stencil, kStencilComp);

}  // namespace
}  // namespace swivel::bench
