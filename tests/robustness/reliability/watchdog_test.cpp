// Shaders that do not end, without SWIVEL_TIMEOUT.
#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"
#include "tests/support/glsl.hpp"

namespace swivel::test {
namespace {

using namespace client;
using namespace std::chrono_literals;

// Only a failure takes this long.
void await(FunctionRef<bool()> condition) {
  for (int round = 0; round < 1200 && !condition(); ++round) std::this_thread::sleep_for(100ms);
}

class CapturedErrors {
 public:
  CapturedErrors() { dup2(file_, STDERR_FILENO); }

  std::string text() const {
    std::string text(1 << 16, '\0');
    text.resize(pread(file_, text.data(), text.size(), 0));
    return text;
  }
  int lines() const { return int(std::ranges::count(text(), '\n')); }

 private:
  int file_ = memfd_create("errors", 0);
};

// Runs a shader of one stage until the host sets `released`, on a device and a thread of its own.
class Spinner {
 public:
  explicit Spinner(VkShaderStageFlagBits stage) {
    const auto code = [&](VkShaderStageFlagBits own, const std::string& source) {
      const char* loop =
          own == VK_SHADER_STAGE_COMPUTE_BIT ? "while (released == 0) barrier();" : "while (released == 0);";
      return compileGlsl(own, "layout(binding = 0) volatile buffer State { uint released; };\n#define SPIN " +
                                  std::string(own == stage ? loop : "") + "\n" + source);
    };
    if (stage == VK_SHADER_STAGE_COMPUTE_BIT) {
      pipeline_.emplace(
          device_, ComputePipelineInfo{code(stage, "layout(local_size_x = 32) in; void main() { SPIN }"), {&set_}});
    } else {
      GraphicsPipelineInfo info{.vertex = code(VK_SHADER_STAGE_VERTEX_BIT, R"(
              void main() { SPIN gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1); })"),
                                .fragment = code(VK_SHADER_STAGE_FRAGMENT_BIT,
                                                 "layout(location = 0) out vec4 c; void main() { SPIN c = vec4(1); }"),
                                .sets = {&set_}};
      if (stage != VK_SHADER_STAGE_VERTEX_BIT) {
        info.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
        info.tessellationControl = code(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(
            layout(vertices = 3) out;
            void main() {
              SPIN
              gl_TessLevelOuter[gl_InvocationID] = gl_TessLevelInner[0] = 1;
              gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
            })");
        info.tessellationEvaluation = code(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, R"(
            layout(triangles) in;
            void main() { SPIN gl_Position = gl_in[int(gl_TessCoord.y + 2 * gl_TessCoord.z)].gl_Position; })");
        info.geometry = code(VK_SHADER_STAGE_GEOMETRY_BIT, R"(
            layout(triangles) in;
            layout(triangle_strip, max_vertices = 3) out;
            void main() { SPIN for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position; EmitVertex(); } })");
      }
      pipeline_.emplace(device_, pass_, info);
    }
    thread_ = std::jthread([this, stage] {
      device_.run([&](VkCommandBuffer commands) {
        pipeline_->bind(commands);
        if (stage == VK_SHADER_STAGE_COMPUTE_BIT) return vkCmdDispatch(commands, 4, 1, 1);
        pass_.begin(commands);
        vkCmdDraw(commands, 3, 1, 0, 0);
        vkCmdEndRenderPass(commands);
      });
    });
  }
  ~Spinner() { state_.mapped<uint32_t>()[0] = 1; }

 private:
  Device device_{workloadOptions()};
  Buffer state_{device_, std::vector<uint32_t>{0}};
  DescriptorSet set_{device_, {storageBuffer(state_)}};
  // Several threads get a tile.
  Image target_{device_, {.extent = {256, 64}}};
  RenderPass pass_{device_, {.attachments = {{&target_}}}};
  std::optional<Pipeline> pipeline_;
  std::jthread thread_;
};

TEST(Watchdog, NamesEachStuckShaderOnceAndLetsItRun) {
  inChild([] {
    setenv("SWIVEL_THREADS", "3", 1);
    const CapturedErrors errors;
    {
      // The first takes all the workers, and the others must not wait for them.
      const Spinner spinners[] = {Spinner(VK_SHADER_STAGE_FRAGMENT_BIT),
                                  Spinner(VK_SHADER_STAGE_COMPUTE_BIT),
                                  Spinner(VK_SHADER_STAGE_VERTEX_BIT),
                                  Spinner(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT),
                                  Spinner(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT),
                                  Spinner(VK_SHADER_STAGE_GEOMETRY_BIT)};
      runEveryWorkload(Device(workloadOptions()), 0);
      await([&] { return errors.lines() >= 6; });
      std::this_thread::sleep_for(1200ms);
    }
    EXPECT_EQ(errors.lines(), 6) << errors.text();
    for (const std::string stage :
         {"fragment", "compute", "vertex", "tessellation control", "tessellation evaluation", "geometry"}) {
      EXPECT_NE(errors.text().find("swivel: the " + stage + " shader 'main' ("), std::string::npos) << stage;
    }
    EXPECT_NE(errors.text().find("SWIVEL_TIMEOUT"), std::string::npos);
  });
}

TEST(Watchdog, LeavesNoThreadInAnIdleProcess) {
  inChild([] {
    setenv("SWIVEL_THREADS", "1", 1);
    const Device device(workloadOptions());
    // A sanitizer starts a thread of its own along with the first.
    std::thread([] {}).join();
    std::this_thread::sleep_for(10ms);
    const int withQueue = threadCount() + 1;
    computeSums(device, 0);
    await([&] { return threadCount() <= withQueue; });
    EXPECT_LE(threadCount(), withQueue);
  });
}

}  // namespace
}  // namespace swivel::test
