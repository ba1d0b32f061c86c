// A product of cooperative matrices, in the first size that the driver offers for its types.
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "bench/scenes/scene.hpp"
#include "tools/lib/assets/paint.hpp"
#include "tools/lib/glsl/glsl.hpp"

namespace swivel::bench {
namespace {

// The system's glslangValidator may be too old for it, so it is compiled at run time.
constexpr char kShader[] = R"(
#extension GL_KHR_cooperative_matrix : require
#extension GL_KHR_memory_scope_semantics : require
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_EXT_control_flow_attributes : require

// A workgroup is one subgroup, and computes one tile of the product.
layout(local_size_x_id = 0) in;
layout(constant_id = 1) const uint kTile = 32;
layout(constant_id = 2) const uint M = 16;
layout(constant_id = 3) const uint N = 16;
layout(constant_id = 4) const uint K = 16;
layout(binding = 0) readonly buffer Left { FACTOR left[]; };
layout(binding = 1) readonly buffer Right { FACTOR right[]; };
layout(binding = 2) writeonly buffer Product { SUM product[]; };
layout(push_constant) uniform Shape { uint size; };

const uint kDown = kTile / M;
const uint kAcross = kTile / N;
const int kRowMajor = gl_CooperativeMatrixLayoutRowMajor;
#define Sum coopmat<SUM, gl_ScopeSubgroup, M, N, gl_MatrixUseAccumulator>

void main() {
  uvec2 corner = gl_WorkGroupID.xy * kTile;
  Sum sums[kDown * kAcross];
  [[unroll]] for (uint i = 0; i < kDown * kAcross; ++i) sums[i] = Sum(0);
  for (uint k = 0; k < size; k += K) {
    coopmat<FACTOR, gl_ScopeSubgroup, K, N, gl_MatrixUseB> b[kAcross];
    [[unroll]] for (uint x = 0; x < kAcross; ++x) coopMatLoad(b[x], right, k * size + corner.x + x * N, size, kRowMajor);
    [[unroll]] for (uint y = 0; y < kDown; ++y) {
      coopmat<FACTOR, gl_ScopeSubgroup, M, K, gl_MatrixUseA> a;
      coopMatLoad(a, left, (corner.y + y * M) * size + k, size, kRowMajor);
      [[unroll]] for (uint x = 0; x < kAcross; ++x) sums[y * kAcross + x] = coopMatMulAdd(a, b[x], sums[y * kAcross + x]);
    }
  }
  [[unroll]] for (uint i = 0; i < kDown * kAcross; ++i)
    coopMatStore(sums[i], product, (corner.y + i / kAcross * M) * size + corner.x + i % kAcross * N, size, kRowMajor);
})";

struct Halves {
  using Factor = uint16_t;
  using Sum = float;
  static constexpr VkComponentTypeKHR kFactorType = VK_COMPONENT_TYPE_FLOAT16_KHR;
  static constexpr VkComponentTypeKHR kSumType = VK_COMPONENT_TYPE_FLOAT32_KHR;
  static constexpr char kMacros[] = "#define FACTOR float16_t\n#define SUM float\n";
  static constexpr float kLargest = 1;

  // Either sign, and a size between 1/16 and 1.
  static Factor factorOf(uint32_t bits) { return Factor((bits & 0x8fff) + 0x2c00); }
};

struct Bytes {
  using Factor = int8_t;
  using Sum = int32_t;
  static constexpr VkComponentTypeKHR kFactorType = VK_COMPONENT_TYPE_SINT8_KHR;
  static constexpr VkComponentTypeKHR kSumType = VK_COMPONENT_TYPE_SINT32_KHR;
  static constexpr char kMacros[] = "#define FACTOR int8_t\n#define SUM int\n";
  static constexpr float kLargest = 128;

  static Factor factorOf(uint32_t bits) { return Factor(bits); }
};

VkCooperativeMatrixPropertiesKHR firstOffered(const Device& device, VkComponentTypeKHR factor, VkComponentTypeKHR sum) {
  const auto list = reinterpret_cast<PFN_vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR>(
      vkGetInstanceProcAddr(device.instance(), "vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR"));
  uint32_t count = 0;
  check(list(device.physical(), &count, nullptr), "count the cooperative matrices");
  std::vector<VkCooperativeMatrixPropertiesKHR> offered(count, {VK_STRUCTURE_TYPE_COOPERATIVE_MATRIX_PROPERTIES_KHR});
  check(list(device.physical(), &count, offered.data()), "list the cooperative matrices");
  const auto found = std::ranges::find_if(offered, [&](const VkCooperativeMatrixPropertiesKHR& each) {
    return each.AType == factor && each.BType == factor && each.CType == sum && each.ResultType == sum &&
           !each.saturatingAccumulation && each.scope == VK_SCOPE_SUBGROUP_KHR;
  });
  if (found == offered.end()) throw std::runtime_error("the driver has no cooperative matrices of the scene's types");
  return *found;
}

uint32_t subgroupSizeOf(const Device& device) {
  VkPhysicalDeviceSubgroupProperties subgroups{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &subgroups};
  vkGetPhysicalDeviceProperties2(device.physical(), &properties);
  return subgroups.subgroupSize;
}

template <typename Types>
class CooperativeProduct : public Scene {
 public:
  explicit CooperativeProduct(const Setup& setup)
      : device_(setup.device), size_(kTile * uint32_t(std::lround(1024 * std::cbrt(setup.scale) / kTile))) {}

  void frame() override {
    device_.run([&](VkCommandBuffer commands) {
      pipeline_.bind(commands);
      pipeline_.push(commands, size_);
      vkCmdDispatch(commands, size_ / kTile, size_ / kTile, 1);
    });
  }

  Picture picture() const override {
    const auto* element = product_.template mapped<typename Types::Sum>().data();
    const float range = 2 * std::sqrt(float(size_)) * Types::kLargest * Types::kLargest;
    return paint(size_, [&](float, float) {
      const float shade = 0.5F + float(*element++) / range;
      return Vec4{shade, shade, shade, 1};
    });
  }

 private:
  static constexpr uint32_t kTile = 32;

  std::vector<typename Types::Factor> randomMatrix(uint32_t seed) const {
    std::vector<typename Types::Factor> elements(size_t{size_} * size_);
    for (uint32_t index = 0; index < elements.size(); ++index)
      elements[index] = Types::factorOf(uint32_t(random(index, seed) * 0x10000));
    return elements;
  }

  ComputePipelineInfo pipelineInfo() const {
    constexpr int kSpirvMinor = 6;
    const VkCooperativeMatrixPropertiesKHR matrices = firstOffered(device_, Types::kFactorType, Types::kSumType);
    return {
        .shader = glsl::compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, std::string(Types::kMacros) + kShader, kSpirvMinor),
        .sets = {&set_},
        .constants = {subgroupSizeOf(device_), kTile, matrices.MSize, matrices.NSize, matrices.KSize}};
  }

  const Device& device_;
  uint32_t size_;
  Buffer left_{device_, randomMatrix(1)};
  Buffer right_{device_, randomMatrix(2)};
  Buffer product_{device_, size_t{size_} * size_ * sizeof(typename Types::Sum)};
  DescriptorSet set_{device_, {storageBuffer(left_), storageBuffer(right_), storageBuffer(product_)}};
  Pipeline pipeline_{device_, pipelineInfo()};
};

}  // namespace

std::unique_ptr<Scene> makeCooperativeHalves(const Setup& setup) { return make<CooperativeProduct<Halves>>(setup); }
std::unique_ptr<Scene> makeCooperativeBytes(const Setup& setup) { return make<CooperativeProduct<Bytes>>(setup); }

}  // namespace swivel::bench
