// Usage: layer-test-program endless|late-signal|SCENE
#include <cstdio>
#include <exception>
#include <map>
#include <string_view>

#include "tests/cli/layer/scenes.hpp"
#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/commands.hpp"
#include "tools/lib/client/descriptors.hpp"
#include "tools/lib/client/drivers.hpp"
#include "tools/lib/client/pipeline.hpp"
#include "tools/lib/glsl/glsl.hpp"

namespace {

using namespace swivel::client;

// A fill, and then a dispatch that never ends.
void runEndless(const Device& device, const Buffer& buffer) {
  const DescriptorSet set(device, {storageBuffer(buffer)});
  const char* source = R"(
      layout(binding = 0) buffer Words { uint stop; uint count; };
      void main() { while (atomicOr(stop, 0) == 0) atomicAdd(count, 1); })";
  const Pipeline pipeline(device,
                          ComputePipelineInfo{swivel::glsl::compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, source), {&set}});
  device.run([&](VkCommandBuffer commands) {
    vkCmdFillBuffer(commands, buffer, 0, VK_WHOLE_SIZE, 0);
    barrier(commands);
    pipeline.bind(commands);
    vkCmdDispatch(commands, 1, 1, 1);
  });
}

// A copy whose source the host writes after submitting it, and before signalling the value that it waits for.
bool runLateSignal(const Device& device, const Buffer& buffer) {
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  VkSemaphore semaphore = VK_NULL_HANDLE;
  vkCreateSemaphore(device, &info, nullptr, &semaphore);
  const Buffer source(device, std::vector<uint8_t>(buffer.size()));
  const Commands commands(device);
  const VkBufferCopy region{0, 0, buffer.size()};
  vkCmdCopyBuffer(commands, source, buffer, 1, &region);
  if (commands.end() != VK_SUCCESS) return false;

  const uint64_t value = 1;
  const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_TRANSFER_BIT;
  const VkTimelineSemaphoreSubmitInfo values{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &value};
  const VkSubmitInfo submit{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, &semaphore, &stage, 1, commands.address()};
  vkQueueSubmit(device.queue(), 1, &submit, VK_NULL_HANDLE);
  for (uint8_t& byte : source.mapped()) byte = 7;
  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, semaphore, value};
  vkSignalSemaphore(device, &signal);
  const VkResult result = vkQueueWaitIdle(device.queue());
  vkDestroySemaphore(device, semaphore, nullptr);
  return result == VK_SUCCESS;
}

const std::map<std::string_view, void (*)()> kScenes{{"descriptor-buffer", swivel::test::writeThroughDescriptorBuffer},
                                                     {"indirect-copies", swivel::test::copyIndirectly},
                                                     {"draw-index", swivel::test::drawByIndex},
                                                     {"feedback", swivel::test::drawWithFeedback},
                                                     {"implicit-samples", swivel::test::drawWithImplicitSamples},
                                                     {"density-map", swivel::test::drawWithDensityMap},
                                                     {"query", swivel::test::drawWithinQuery},
                                                     {"sample-locations", swivel::test::drawWithSampleLocations},
                                                     {"unknown-command", swivel::test::useUnknownCommand},
                                                     {"unknown-structure", swivel::test::useUnknownStructure},
                                                     {"foreign-command", swivel::test::useForeignCommand}};

}  // namespace

int main(int count, char** arguments) try {
  const std::string_view name = count > 1 ? arguments[1] : "";
  if (kScenes.contains(name)) {
    kScenes.at(name)();
    return 0;
  }
  const Device device(swivelManifest());
  const Buffer buffer(device, 16);
  if (name == "late-signal") return runLateSignal(device, buffer) ? 0 : 1;
  runEndless(device, buffer);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
