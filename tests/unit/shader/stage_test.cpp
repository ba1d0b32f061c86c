// What vertex and fragment shaders exchange with their stage.
#include <atomic>
#include <bit>
#include <chrono>
#include <map>
#include <thread>

#include "base/cpu.hpp"
#include "jit/routine.hpp"
#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

using shader::InputPosition;
using shader::Interpolation;

// Slot s holds the float s + lane * lane * 1000, or for flat inputs the integer s. Lane 0 is a helper.
class FakeStage final : public shader::StageInterface {
 public:
  // `meanwhile` gets the shader's memory on another thread.
  FakeStage(const std::string& source, VkShaderStageFlagBits stage = VK_SHADER_STAGE_FRAGMENT_BIT,
            void (*meanwhile)(Uints&) = nullptr) {
    const Spirv module = glsl("layout(binding = 0) buffer Memory { uint memory[]; };\n" + source, stage);
    shader = shader::Shader::create({module, stage}, {{{0, 0, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1}}}});
    const texture::BufferDescriptor descriptors[2] = {Kernel::descriptorOf(memory)};
    const texture::Bindings bindings{.sets = {reinterpret_cast<const std::byte*>(descriptors)},
                                     .setBytes = {sizeof descriptors}};
    ir::Builder builder;
    const shader::ShaderOutputs built = shader->build({*this, bindings, ir::parameter(0), ir::laneIndex() == 0U});
    for (uint32_t slot = 0; slot < shader::kMaxSlots; ++slot) save(slot, built.slots[slot]);
    save(kDiscarded, ir::convert<ir::UInt>(built.discarded));
    const ExactFloatScope exact;
    const auto routine = jit::Routine::create(builder.finish(), "test");
    const std::jthread other = meanwhile ? std::jthread(meanwhile, std::ref(memory)) : std::jthread();
    routine->run({jit::argument(&bindings), jit::argument(outputs_.data())});
  }

  ir::UInt input(uint32_t slot, Interpolation interpolation, const InputPosition& position) override {
    asked[slot] = {interpolation, position.kind};
    if (interpolation == Interpolation::Flat) return slot;
    return ir::as<ir::UInt>(ir::convert<ir::Float>(ir::laneIndex() * ir::laneIndex() * 1000U + slot));
  }
  ir::UInt builtIn(spv::BuiltIn, uint32_t) override { return ir::laneIndex(); }

  ir::UInt vertexInput(ir::UInt vertex, uint32_t item) override { return vertex * 1000U + item; }
  // Whatever the vertex, each lane has its own copy.
  ir::UInt sharedOutput(ir::UInt, uint32_t item) override { return ir::load<ir::UInt>(cell(item)); }
  void setSharedOutput(ir::UInt, uint32_t item, ir::UInt value, ir::Bool guard) override {
    ir::store(cell(item), value, guard);
  }
  // A stream's vertex goes to the slot with the stream's number.
  void emitVertex(uint32_t stream, const shader::ShaderOutputs& current) override { save(stream, current.slots[4]); }

  static constexpr uint32_t kDiscarded = shader::kNoItem;
  uint32_t bits(uint32_t slot, uint32_t lane = 0) const { return outputs_[slot * ir::kLanes + lane]; }
  float number(uint32_t slot, uint32_t lane = 0) const { return std::bit_cast<float>(bits(slot, lane)); }

  shader::ShaderPtr shader;
  std::map<uint32_t, std::pair<Interpolation, InputPosition::Kind>> asked;
  Uints memory = Uints(ir::kLanes);

 private:
  static ir::Pointer cell(uint32_t item) { return {ir::parameter(1), ir::laneIndex() * 4U, item * ir::kLanes * 4}; }
  static void save(uint32_t slot, ir::UInt value) {
    if (value.present()) ir::store(cell(slot), value);
  }
  Uints outputs_ = Uints((kDiscarded + 1) * ir::kLanes);
};

TEST(Stage, LocationsAndComponentsBecomeSlots) {
  const FakeStage stage(R"(
      layout(location = 1, component = 2) noperspective in vec2 pairs[2];
      layout(location = 3) in Block { centroid mat2 matrix; flat u64vec3 wide; layout(location = 9) float16_t last; };
      layout(location = 2, component = 1) out vec3 numbers;
      layout(location = 3) out uint high;
      void main() {
        numbers = vec3(pairs[gl_PrimitiveID + 1].y, matrix[1].x, last);
        high = uint(wide.z >> 32);
      })");
  EXPECT_EQ((std::array{stage.number(9), stage.number(10), stage.number(11)}), (std::array{11.0F, 16.0F, 36.0F}));
  EXPECT_EQ(stage.bits(12), 25U);
  EXPECT_EQ(stage.asked.at(11), std::pair(Interpolation::Linear, InputPosition::Kind::Center));
  EXPECT_EQ(stage.asked.at(16), std::pair(Interpolation::Perspective, InputPosition::Kind::Centroid));
  const shader::ShaderInfo& info = stage.shader->info();
  EXPECT_EQ(info.outputs, 0b1111U << 9);
  EXPECT_TRUE(info.inputs[16] && !info.inputs[17] && info.usesCentroid && !info.usesQuads && !info.writesMemory);
}

// The first call fills the array in all lanes. Only the left column of each quad makes the second.
TEST(Stage, ADerivativeFindsZeroInTheArrayOfALaneThatDidNotCall) {
  const FakeStage stage(R"(
      layout(location = 0) out vec2 slopes;
      float slopeOf(float value) {
        float array[20];
        array[gl_PrimitiveID / 16] = value;
        return dFdx(array[gl_PrimitiveID / 16]);
      }
      void main() {
        slopes.x = slopeOf(100);
        if (gl_PrimitiveID % 2 == 0) slopes.y = slopeOf(7);
      })");
  EXPECT_EQ(stage.number(0, 2), 0);
  EXPECT_EQ(stage.number(1, 2), -7);
}

TEST(Stage, OnlyTheBuiltInsThatAreUsedAreReported) {
  const FakeStage stage(
      "out float gl_ClipDistance[3]; void main() { gl_Position = vec4(0); gl_ClipDistance[gl_VertexIndex] = 1; }",
      VK_SHADER_STAGE_VERTEX_BIT);
  const shader::ShaderInfo& info = stage.shader->info();
  EXPECT_EQ(info.builtInOutputs, (std::vector{spv::BuiltInPosition, spv::BuiltInClipDistance}));
  EXPECT_EQ(info.builtInInputs, std::vector{spv::BuiltInVertexIndex});
  EXPECT_EQ(std::pair(info.clipDistances, info.cullDistances), std::pair(3U, 0U));
}

TEST(Stage, DerivativesAreDifferencesWithinAQuad) {
  const FakeStage stage(R"(
      layout(location = 0) in float value;
      layout(location = 0) out vec4 slopes;
      void main() { slopes = vec4(dFdx(value), dFdyFine(value), dFdxCoarse(value), fwidthCoarse(value)) / 1000; })");
  // The last lane of the quad whose values are 16, 25, 36 and 49.
  EXPECT_EQ((std::array{stage.number(0, 7), stage.number(1, 7), stage.number(2, 7), stage.number(3, 7)}),
            (std::array{13.0F, 24.0F, 9.0F, 29.0F}));
  EXPECT_TRUE(stage.shader->info().usesQuads);
}

TEST(Stage, ControlShadersReadVerticesAndWriteOnlyWhatTheyIndex) {
  const FakeStage stage(R"(
      layout(vertices = 20) out;
      layout(location = 2) in uvec2 given[];
      layout(location = 1) out uint passed[];
      layout(location = 3) patch out uint perPatch[2];
      void main() {
        passed[gl_InvocationID] = given[gl_InvocationID].y + floatBitsToUint(gl_in[3].gl_Position.y);
        perPatch[gl_InvocationID % 2] = passed[gl_InvocationID];
        gl_TessLevelInner[1] = 7;
      })",
                        VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT);
  const uint32_t expected = 5009 + 3000 + shader::itemOf(spv::BuiltInPosition, 1);
  EXPECT_EQ((Uints{stage.bits(4, 5), stage.bits(12, 5), stage.bits(16, 5)}), (Uints{expected, 0, expected}));
  EXPECT_EQ(stage.number(shader::itemOf(spv::BuiltInTessLevelInner, 1)), 7);
  EXPECT_EQ(stage.shader->info().inputs, 1U << 9);
  EXPECT_EQ(stage.shader->info().outputVertices, 20U);
}

TEST(Stage, GeometryShadersEmitTheirCurrentOutputsAndListTheirCaptures) {
  const FakeStage stage(R"(
      layout(points, invocations = 3) in;
      layout(points, max_vertices = 2) out;
      layout(location = 1, xfb_buffer = 0, xfb_offset = 4) out uint count;
      layout(location = 2, stream = 1, xfb_buffer = 1, xfb_stride = 32) out Block {
        float skipped;
        layout(xfb_offset = 8) double wide;
      };
      void main() { count = 5; EmitStreamVertex(0); count += 1; EmitStreamVertex(1); })",
                        VK_SHADER_STAGE_GEOMETRY_BIT);
  EXPECT_EQ((Uints{stage.bits(0), stage.bits(1), stage.shader->info().invocations}), (Uints{5, 6, 3}));
  std::vector<Uints> captures;
  for (const auto [item, stream, buffer, offset, stride] : stage.shader->info().captures) {
    captures.push_back({item, stream, buffer, offset, stride});
  }
  EXPECT_EQ(captures, (std::vector<Uints>{{4, 0, 0, 4, 8}, {12, 1, 1, 8, 32}, {13, 1, 1, 12, 32}}));
}

TEST(Stage, HelperDemotedAndKilledLanesLeaveMemoryAlone) {
  const FakeStage stage(R"(
      layout(location = 0) out uint helping;
      void main() {
        if (gl_PrimitiveID == 1) demote;
        if (gl_PrimitiveID == 2) discard;
        memory[gl_PrimitiveID] = 1;
        atomicAdd(memory[gl_PrimitiveID], 1);
        helping = uint(helperInvocationEXT());
      })");
  EXPECT_EQ(stage.memory, tabulate(16, [](uint32_t lane) { return lane < 3 ? 0 : 2; }));
  EXPECT_EQ((Uints{stage.bits(0, 0), stage.bits(0, 1), stage.bits(0, 3)}), (Uints{1, 1, 0}));
  EXPECT_EQ(tabulate(4, [&](uint32_t lane) { return stage.bits(FakeStage::kDiscarded, lane); }), (Uints{0, 1, 1, 0}));
}

TEST(Stage, AShaderSeesWhatItAcquiresEvenInMemoryThatItNeverWrites) {
  for (const std::string poll : {"atomicLoad(memory[0]", "atomicOr(memory[0], 0"}) {
    for (const std::string word : {"memory[1]", "sent"}) {
      std::string source = R"(
          layout(binding = 0) readonly restrict buffer Sent { layout(offset = 4) uint sent; };
          layout(location = 0) out uint message;
          void main() {
            do {
              uint ready = )";
      source += poll;
      source += ", gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsAcquire); message = ";
      source += word;
      source += "; if (ready != 0 || gl_HelperInvocation) break; } while (true); }";
      const FakeStage stage(source, VK_SHADER_STAGE_FRAGMENT_BIT, [](Uints& memory) {
        // Lets the shader reach its loop. A right answer does not depend on that.
        std::this_thread::sleep_for(std::chrono::milliseconds(100));
        memory[1] = 42;
        std::atomic_ref(memory[0]).store(1, std::memory_order_release);
      });
      EXPECT_EQ(stage.bits(0, 1), 42U) << source;
    }
  }
}

}  // namespace
}  // namespace swivel::test
