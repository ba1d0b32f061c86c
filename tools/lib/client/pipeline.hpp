#pragma once

#include "tools/lib/client/descriptors.hpp"
#include "tools/lib/client/pipeline_libraries.hpp"
#include "tools/lib/client/render_pass.hpp"
#include "tools/lib/client/shader_objects.hpp"

namespace swivel::client {

using Spirv = std::vector<uint32_t>;

inline constexpr VkColorComponentFlags kAllChannels = 0xF;
inline constexpr VkPipelineColorBlendAttachmentState kOpaque{.colorWriteMask = kAllChannels};
// Source over destination, with straight alpha.
inline constexpr VkPipelineColorBlendAttachmentState kAlphaBlend{VK_TRUE,
                                                                 VK_BLEND_FACTOR_SRC_ALPHA,
                                                                 VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                                                                 VK_BLEND_OP_ADD,
                                                                 VK_BLEND_FACTOR_ONE,
                                                                 VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                                                                 VK_BLEND_OP_ADD,
                                                                 kAllChannels};
inline constexpr VkPipelineDepthStencilStateCreateInfo kDepthLess{
    .depthTestEnable = VK_TRUE, .depthWriteEnable = VK_TRUE, .depthCompareOp = VK_COMPARE_OP_LESS};

enum class Construction : uint8_t { Monolithic, Libraries, ShaderObjects };

// The constructor fills in each structure's sType, its counts and pointers to the vectors, and the sample count.
struct GraphicsPipelineInfo {
  Spirv vertex;
  // May be empty.
  Spirv fragment;
  std::vector<const DescriptorSet*> sets;
  // The formats of locations 0, 1, ..., tightly interleaved in binding 0. `vertexInput` overrides it.
  std::vector<VkFormat> attributes;
  const VkPipelineVertexInputStateCreateInfo* vertexInput = nullptr;
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  bool primitiveRestart = false;
  // Upright. Each defaults to the whole framebuffer.
  std::vector<VkViewport> viewports;
  std::vector<VkRect2D> scissors;
  // A line width of 0 means 1.
  VkPipelineRasterizationStateCreateInfo raster = {};
  VkPipelineMultisampleStateCreateInfo multisample = {};
  VkPipelineDepthStencilStateCreateInfo depthStencil = {};
  // The last one stands for the remaining attachments.
  std::vector<VkPipelineColorBlendAttachmentState> blends = {kOpaque};
  VkPipelineColorBlendStateCreateInfo blendState = {};
  std::vector<VkDynamicState> dynamic;
  // 32-bit specialisation constants 0, 1, ... of every stage.
  std::vector<uint32_t> constants;
  uint32_t subpass = 0;
  // The optional stages.
  Spirv tessellationControl, tessellationEvaluation, geometry;
  uint32_t patchControlPoints = 3;
  Construction construction = Construction::Monolithic;
  // Chained on the whole, and on the viewport state.
  const void* next = nullptr;
  const void* viewportNext = nullptr;
  VkPipelineCache cache = VK_NULL_HANDLE;
  // Makes it a pipeline for dynamic rendering, and is chained in place of `next`. The pass only gives the defaults.
  const VkPipelineRenderingCreateInfo* rendering = nullptr;
  // In place of `vertex` and the optional stages. The first may be empty.
  Spirv task, mesh;
};

struct ComputePipelineInfo {
  Spirv shader;
  std::vector<const DescriptorSet*> sets;
  std::vector<uint32_t> constants;
  VkPipelineCache cache = VK_NULL_HANDLE;
};

// One of the first three, or any of the others.
struct ShaderGroup {
  Spirv generation, miss, callable;
  Spirv closestHit, anyHit, intersection;
};

struct RayTracingPipelineInfo {
  std::vector<ShaderGroup> groups;
  std::vector<const DescriptorSet*> sets;
  uint32_t recursionDepth = 1;
  VkPipelineCreateFlags flags = 0;
  // Their groups follow its own.
  std::vector<VkPipeline> libraries;
};

// A pipeline with its layout: the given sets, and 128 bytes of push constants for every stage.
class Pipeline {
 public:
  Pipeline(const Device& device, const RenderPass& pass, GraphicsPipelineInfo info);
  Pipeline(const Device& device, const ComputePipelineInfo& info);
  Pipeline(const Device& device, const RayTracingPipelineInfo& info);

  operator VkPipeline() const { return handle_; }
  VkPipelineLayout layout() const { return layout_; }
  // These need the matching Construction.
  const PipelineLibraries& libraries() const { return libraries_; }
  const ShaderObjects& shaderObjects() const { return *shaderObjects_; }

  // Binds the sets too, if they are allocated ones.
  void bind(VkCommandBuffer commands) const;
  template <typename T>
  void push(VkCommandBuffer commands, const T& constants) const {
    vkCmdPushConstants(commands, layout_, VK_SHADER_STAGE_ALL, 0, sizeof constants, &constants);
  }

 private:
  Pipeline(const Device& device, VkPipelineBindPoint bindPoint, const std::vector<const DescriptorSet*>& sets);

  VkPipelineBindPoint bindPoint_;
  VkPipelineCreateFlags flags_ = 0;
  std::vector<VkDescriptorSet> sets_;
  Owned<VkPipelineLayout> layout_;
  PipelineLibraries libraries_;
  Owned<VkPipeline> handle_;
  std::optional<ShaderObjects> shaderObjects_;
};

Owned<VkShaderModule> createShaderModule(const Device& device, const Spirv& code);

}  // namespace swivel::client
