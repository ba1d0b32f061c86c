// Dumps and checks of a program that draws with task and mesh shaders.
#include <gtest/gtest.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "tests/support/glsl.hpp"
#include "tests/support/shell/shell.hpp"

namespace swivel::test {
namespace {

constexpr const char* kCommon = R"(
#extension GL_EXT_mesh_shader : require
layout(local_size_x = 3) in;
layout(binding = 0) buffer Data { float data[]; };
layout(push_constant) uniform Push { float scale; int count; } push;
struct Payload { float depth, spare; };
taskPayloadSharedEXT Payload payload;
float unset() { float value; if (push.count > 9) value = 1; return value; }
)";

class MeshInspection : public testing::Test {
 protected:
  // The statements come last in each shader.
  ShellResult run(const std::string& tool, const std::string& task = "", const std::string& mesh = "") {
    save("task", VK_SHADER_STAGE_TASK_BIT_EXT, kCommon + std::string(R"(void main() {
        uint groups = 2;
        Payload own;
        own.depth = 0.5;
        payload = own;)") + task + "EmitMeshTasksEXT(groups, 1, 1); }");
    save("mesh", VK_SHADER_STAGE_MESH_BIT_EXT,
         kCommon + std::string(R"(layout(triangles, max_vertices = 3, max_primitives = 1) out;
      void main() {
        uint i = gl_LocalInvocationIndex;
        SetMeshOutputsEXT(3, 1);
        gl_MeshVerticesEXT[i].gl_Position = vec4(ivec2(i & 1, i >> 1) * 4 - 1, payload.depth, 1);
        gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2);)") +
             mesh + "}");
    save("frag", VK_SHADER_STAGE_FRAGMENT_BIT, "layout(location = 0) out vec4 color; void main() { color = vec4(1); }");
    return shell(folder, "swivel " + tool + " -- shader-runner task mesh frag");
  }

  void save(const char* name, VkShaderStageFlagBits stage, const std::string& source) const {
    const std::vector<uint32_t> words = compileGlsl(stage, source);
    std::ofstream(folder / name).write(reinterpret_cast<const char*>(words.data()), 4 * std::ssize(words));
  }

  ScratchFolder folder;
};

TEST_F(MeshInspection, ADumpHasEachDrawAndItsShaders) {
  ASSERT_TRUE(run("run --dump dump --draws 1-").is(0));
  std::vector<std::string> draws;
  const auto manifest = nlohmann::json::parse(readText(folder / "dump/manifest.json"));
  for (const nlohmann::json& entry : manifest.at("commands")) {
    if (entry.at("command") != "vkCmdDrawMeshTasksEXT") continue;
    std::string& text = draws.emplace_back(entry.at("draw").dump());
    for (const nlohmann::json& shader : entry.at("shaders")) text += " " + shader.at("stage").get<std::string>();
  }
  EXPECT_EQ(draws, (std::vector<std::string>{"1 task mesh frag", "2 task mesh frag"}));
}

TEST_F(MeshInspection, TheChecksAllowPaddingInAPayload) { EXPECT_TRUE(run("check").is(0)); }

TEST_F(MeshInspection, TheChecksFindUndefinedValues) {
  EXPECT_TRUE(run("check", "payload.depth = unset() * 2;").is(1, {"shader: task", "reaches 'payload'"}));
  EXPECT_TRUE(run("check", "groups = uint(unset());").is(1, {"reaches the count of mesh workgroups"}));
  EXPECT_TRUE(run("check", "", "gl_MeshVerticesEXT[i].gl_Position.z = unset();")
                  .is(1, {"shader: mesh", "reaches 'gl_MeshVerticesEXT'"}));
}

TEST_F(MeshInspection, TheChecksFindHazardsBetweenDraws) {
  EXPECT_TRUE(run("check", "if (push.count == 3 && gl_GlobalInvocationID == uvec3(0)) data[0] = 1;",
                  "if (push.count == 4) gl_MeshVerticesEXT[i].gl_Position.z = data[0];")
                  .is(1, {"TASK_SHADER_BIT_EXT", "MESH_SHADER_BIT_EXT", "vkCmdDrawMeshTasksEXT"}));
}

}  // namespace
}  // namespace swivel::test
