// What the programs about synchronisation, layouts, contents and lifetimes are built from. Nothing here adds a barrier
// or a wait unless it says so.
#pragma once

#include <deque>

#include "tests/support/faulty_programs/catalogue.hpp"
#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/pipeline.hpp"

namespace swivel::faulty {

// Its masks are valid in both barrier APIs.
struct Scope {
  VkPipelineStageFlags stages = 0;
  VkAccessFlags access = 0;
};
inline constexpr Scope kNothingBefore{VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT};
inline constexpr Scope kTransferRead{VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_READ_BIT};
inline constexpr Scope kTransferWrite{VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_WRITE_BIT};
inline constexpr Scope kComputeRead{VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_ACCESS_SHADER_READ_BIT};
inline constexpr Scope kComputeWrite{VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, VK_ACCESS_SHADER_WRITE_BIT};
inline constexpr Scope kFragmentRead{VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_ACCESS_SHADER_READ_BIT};
inline constexpr Scope kColorWrite{VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT};
inline constexpr Scope kHostRead{VK_PIPELINE_STAGE_HOST_BIT, VK_ACCESS_HOST_READ_BIT};

inline constexpr VkExtent2D kExtent{32, 32};
inline constexpr size_t kImageBytes = size_t{4} * kExtent.width * kExtent.height;
inline constexpr VkImageSubresourceRange kColorRange{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

struct Submit {
  VkSemaphore wait = VK_NULL_HANDLE;
  VkPipelineStageFlags waitStage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  VkSemaphore signal = VK_NULL_HANDLE;
  VkFence fence = VK_NULL_HANDLE;
  uint32_t queue = 0;
};

enum class Api : bool { Original, Synchronization2 };

// A device, and the command buffer that it is recording.
class Rig {
 public:
  explicit Rig(const client::DeviceOptions& options = {}) : device(options) { buffers_.emplace_back(device); }

  operator const client::Device&() const { return device; }
  VkCommandBuffer commands() const { return buffers_.back(); }
  // It names the next command.
  void label(const std::string& name) const;
  void name(VkBuffer buffer, const char* text) const { setName(device, VK_OBJECT_TYPE_BUFFER, buffer, text); }
  void name(VkImage image, const char* text) const { setName(device, VK_OBJECT_TYPE_IMAGE, image, text); }

  // It starts the next command buffer.
  void submit(const Submit& how = {});
  // Submits, with a barrier for the host, and waits until the device is idle.
  void finish();
  client::Owned<VkSemaphore> createSemaphore() const;
  client::Owned<VkFence> createFence() const;
  void wait(VkFence fence) const;

  // Without a buffer it is global.
  void barrier(Scope from, Scope to, Api api = Api::Original, VkBuffer buffer = VK_NULL_HANDLE, VkDeviceSize offset = 0,
               VkDeviceSize size = VK_WHOLE_SIZE) const;
  void transition(VkImage image, VkImageLayout oldLayout, VkImageLayout newLayout, Scope from, Scope to,
                  Api api = Api::Original, const VkImageSubresourceRange& range = kColorRange) const;
  void copy(VkBuffer from, VkBuffer to, VkDeviceSize size, VkDeviceSize fromOffset = 0,
            VkDeviceSize toOffset = 0) const;
  void clear(VkImage image, VkImageLayout layout = VK_IMAGE_LAYOUT_GENERAL,
             const VkImageSubresourceRange& range = kColorRange) const;
  void dispatch(const client::Pipeline& pipeline) const;
  // Dynamic rendering to one colour attachment.
  void beginRendering(VkImageView view, VkAttachmentLoadOp load,
                      VkAttachmentStoreOp store = VK_ATTACHMENT_STORE_OP_STORE,
                      VkImageLayout layout = VK_IMAGE_LAYOUT_GENERAL) const;
  void endRendering() const { SWIVEL_COMMAND(device, vkCmdEndRendering)(commands()); }
  void draw(const client::Pipeline& pipeline) const;

  // `body` is that of main(), in a workgroup of 16.
  client::Pipeline compute(const client::DescriptorSet& set, const std::string& declarations,
                           const std::string& body) const;
  // It draws a triangle over everything, unless `info` has a vertex shader. `body` sets `color`.
  client::Pipeline graphics(const client::RenderPass& pass, client::GraphicsPipelineInfo info = {},
                            const std::string& declarations = "", const std::string& body = "color = vec4(0.5);") const;

  client::Device device;

 private:
  std::deque<client::Commands> buffers_;
};

// For pipelines that draw to one R8G8B8A8_UNORM attachment in dynamic rendering.
extern const VkPipelineRenderingCreateInfo kOneColor;

// A buffer in memory of a chosen type, which nothing has written.
struct BareBuffer {
  // The first type that has all of `wanted` and none of `unwanted`, or else the first that has `wanted`.
  BareBuffer(const client::Device& device, VkDeviceSize size, VkBufferUsageFlags usage,
             VkMemoryPropertyFlags wanted = 0, VkMemoryPropertyFlags unwanted = 0);

  operator VkBuffer() const { return buffer; }
  uint32_t* map() const;
  VkMappedMemoryRange whole() const {
    return {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, memory, 0, VK_WHOLE_SIZE};
  }

  VkDevice device;
  client::Owned<VkDeviceMemory> memory;
  client::Owned<VkBuffer> buffer;
};

// Reads them as an application that uses the result would.
void useResult(const void* bytes, size_t size);

}  // namespace swivel::faulty
