// Programs whose results depend on the subgroup size, though nothing in any one run is undefined.
#include <fmt/core.h>

#include <cstdlib>
#include <random>

#include "tests/support/faulty_programs/catalogue.hpp"
#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/pipeline.hpp"
#include "tools/lib/glsl/glsl.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

constexpr const char* kHead = R"(
  #extension GL_KHR_shader_subgroup_arithmetic : require
  layout(local_size_x = 64) in;
  layout(push_constant) uniform Constants { uint seed; };
  layout(binding = 0) buffer Parts { uint parts[64]; };
  layout(binding = 1) buffer Result { uint count; float sum; };
)";

// Runs each body as a dispatch of one workgroup. The first is labelled.
void dispatch(const std::vector<std::string>& bodies) {
  const Device device(DeviceOptions{});
  const Buffer parts(device, std::vector<uint32_t>(64)), result(device, std::vector<uint32_t>(2));
  const DescriptorSet set(device, {storageBuffer(parts), storageBuffer(result)});
  const uint32_t seed = std::getenv("FAULTY_PROGRAMS_UNSEEDED") ? std::random_device()() : 1;
  for (const std::string& body : bodies) {
    const std::string source = fmt::format("{} void main() {{ {} }}", kHead, body);
    const Pipeline pipeline(device, {glsl::compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, source), {&set}});
    device.run([&](VkCommandBuffer commands) {
      const Label label(device, commands, &body == bodies.data() ? "reduce" : "finish");
      pipeline.bind(commands);
      pipeline.push(commands, seed);
      vkCmdDispatch(commands, 1, 1, 1);
    });
  }
}

// The twin leaves one part for each subgroup, for the host to add up.
void countByLeaders(bool faulty) {
  dispatch({fmt::format("uint total = subgroupAdd(seed); if ({}) parts[{}] = total;",
                        faulty ? "gl_LocalInvocationIndex % 16 == 0" : "subgroupElect()",
                        faulty ? "gl_LocalInvocationIndex / 16" : "gl_SubgroupID")});
}

// The twin's parts differ between sizes, and its sum rounds differently.
void sumInTwoSteps(bool faulty) {
  dispatch(
      {"float total = subgroupAdd(0.1 * gl_LocalInvocationIndex);"
       "if (subgroupElect()) parts[gl_SubgroupID] = floatBitsToUint(total);",
       fmt::format("if (gl_LocalInvocationIndex == 0) for (int i = 0; i < {}; ++i) sum += uintBitsToFloat(parts[i]);",
                   faulty ? 4 : 64)});
}

const Family kFamily{
    {.name = "subgroups-of-sixteen", .kind = "subgroup-size", .culprit = "reduce", .run = countByLeaders},
    {.name = "subgroups-four-at-most", .kind = "subgroup-size", .culprit = "finish", .run = sumInTwoSteps},
};

}  // namespace
}  // namespace swivel::faulty
