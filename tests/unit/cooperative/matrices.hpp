// Shaders for tests of cooperative matrices, which must hold for any subgroup size.
#pragma once

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {

// A workgroup of 64. Its subgroups share out the tiles 0 to 2, and run `body` for each `tile`. Matrix(type, rows,
// columns, A) names a type, and likewise with B and Accumulator. kRows and kColumns are the layouts.
inline Spirv matrixKernel(const std::string& declarations, const std::string& body) {
  constexpr int kSpirvMinor = 6;
  return compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT,
                     R"(
      #extension GL_KHR_cooperative_matrix : require
      #extension GL_NV_cooperative_matrix2 : require
      #extension GL_KHR_memory_scope_semantics : require
      #extension GL_KHR_shader_subgroup_basic : require
      #extension GL_EXT_buffer_reference : require
      #extension GL_EXT_shader_explicit_arithmetic_types : require
      #define Matrix(type, rows, columns, use) coopmat<type, gl_ScopeSubgroup, rows, columns, gl_MatrixUse##use>
      const int kRows = gl_CooperativeMatrixLayoutRowMajor, kColumns = gl_CooperativeMatrixLayoutColumnMajor;
      layout(local_size_x = 64) in;
      )" + declarations + "\nvoid main() { for (uint tile = gl_SubgroupID; tile < 3; tile += gl_NumSubgroups) {\n" +
                         body + "\n} }",
                     kSpirvMinor);
}

inline constexpr uint32_t kTiles = 3;

// The specialisation constants 0, 1 and so on.
class Constants {
 public:
  explicit Constants(Uints values) : values_(std::move(values)) {
    for (uint32_t id = 0; id < values_.size(); ++id) entries_.push_back({id, 4 * id, 4});
    info_ = {uint32_t(entries_.size()), entries_.data(), 4 * values_.size(), values_.data()};
  }
  Constants(const Constants&) = delete;
  Constants& operator=(const Constants&) = delete;

  const VkSpecializationInfo* info() const { return &info_; }

 private:
  Uints values_;
  std::vector<VkSpecializationMapEntry> entries_;
  VkSpecializationInfo info_{};
};

}  // namespace swivel::test
