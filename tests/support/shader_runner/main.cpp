// Runs SPIR-V files, and writes the bytes that they leave to the file "result".
//   shader-runner COMPUTE            two dispatches of 40x2 workgroups
//   shader-runner VERTEX FRAGMENT    two draws of instances 5 to 7 of an indexed square, over 8x8 pixels
//   shader-runner TASK MESH FRAGMENT two draws of 3x2 task workgroups, over 8x8 pixels
// Binding 0 is a storage buffer in which float number i starts as i / 2. The push constants are 1.5 and the integer 3,
// or 4 in the second command.
#include <fmt/core.h>

#include <cstring>
#include <fstream>
#include <iterator>

#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/pipeline.hpp"

namespace {

using namespace swivel::client;

struct Constants {
  float scale = 1.5F;
  int32_t count = 3;
};

Spirv load(const char* path) {
  std::ifstream file(path, std::ios::binary);
  const std::string bytes(std::istreambuf_iterator<char>(file), {});
  Spirv words(bytes.size() / 4);
  std::memcpy(words.data(), bytes.data(), 4 * words.size());
  return words;
}

void dispatch(const Device& device, const DescriptorSet& set, const Spirv& shader) {
  const Pipeline pipeline(device, {shader, {&set}});
  for (const int32_t count : {3, 4}) {
    device.run([&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      pipeline.push(commands, Constants{.count = count});
      vkCmdDispatch(commands, 40, 2, 1);
    });
  }
}

std::vector<uint8_t> draw(const Device& device, const GraphicsPipelineInfo& info) {
  const Buffer corners(device, std::vector<float>{-1, -1, 1, -1, -1, 1, 1, 1});
  const Buffer indices(device, std::vector<uint32_t>{0, 1, 2, 2, 1, 3});
  const Image target(device, {.extent = {8, 8}});
  const RenderPass pass(device, {.attachments = {{&target}}});
  const Pipeline pipeline(device, pass, info);
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    pipeline.bind(commands);
    corners.bindAsVertices(commands);
    vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT32);
    for (const int32_t count : {3, 4}) {
      pipeline.push(commands, Constants{.count = count});
      info.mesh.empty() ? vkCmdDrawIndexed(commands, 6, 3, 0, 0, 5)
                        : SWIVEL_COMMAND(device, vkCmdDrawMeshTasksEXT)(commands, 3, 2, 1);
    }
    vkCmdEndRenderPass(commands);
  });
  return target.readBack().bytes;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 2 || argc > 4) throw std::runtime_error("give a compute shader, or the shaders of a draw");
  const Device device(argc == 4 ? DeviceOptions{.extensions = {VK_EXT_MESH_SHADER_EXTENSION_NAME}} : DeviceOptions{});
  std::vector<float> numbers(8192);
  for (size_t index = 0; index < numbers.size(); ++index) numbers[index] = float(index) / 2;
  const Buffer data(device, numbers);
  const DescriptorSet set(device, {storageBuffer(data)});
  std::vector<uint8_t> picture;
  if (argc == 2) dispatch(device, set, load(argv[1]));
  if (argc == 3) {
    picture = draw(
        device,
        {.vertex = load(argv[1]), .fragment = load(argv[2]), .sets = {&set}, .attributes = {VK_FORMAT_R32G32_SFLOAT}});
  }
  if (argc == 4)
    picture = draw(device, {.fragment = load(argv[3]), .sets = {&set}, .task = load(argv[1]), .mesh = load(argv[2])});
  std::ofstream result("result", std::ios::binary);
  for (const std::vector<uint8_t>& bytes : {data.read(), picture})
    result.write(reinterpret_cast<const char*>(bytes.data()), std::streamsize(bytes.size()));
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "shader-runner: {}\n", error.what());
  return 1;
}
