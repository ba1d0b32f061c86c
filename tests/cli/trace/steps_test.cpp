// The steps of fragment, vertex and compute shaders. Each expected value is worked out by hand from the shader's source
// and from what tests/support/shader_runner gives it.
#include <fmt/core.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "tests/support/modules/modules.hpp"
#include "tests/support/shell/shell.hpp"

namespace swivel::test {
namespace {

using Json = nlohmann::json;
using Lines = std::vector<std::string>;

// A shader's own first line is line 2.
constexpr const char* kPrelude =
    "#version 460\nlayout(binding = 0) buffer Data { float data[4096]; uint words[]; }; "
    "layout(push_constant) uniform Push { float scale; int count; } push; ";

constexpr const char* kSum = R"(layout(local_size_x = 4, local_size_y = 2) in;
float scaled(float x) { return x * push.scale; }
void main() {
  uint id = gl_GlobalInvocationID.y * 160 + gl_GlobalInvocationID.x;
  float sum = 0;
  for (int i = 0; i < push.count; ++i) {
    if (i == 1) continue;
    sum += scaled(data[id + i]);
  }
  switch (push.count) { case 3: sum = -sum; break; default: sum += 0.1; }
  data[2048 + id] = sum;
})";

class Steps : public testing::Test {
 protected:
  ShellResult run(const std::string& command) {
    return shell(folder, "unset SWIVEL_TRACE SWIVEL_TRACE_PIXEL; " + command);
  }

  // Gives the module's file. With -g it has OpLine, with -gVS DebugInfo, and with -g0 not even names.
  std::string compile(const std::string& name, const std::string& source, const std::string& flags = "-g") {
    std::ofstream(folder / name) << kPrelude << source;
    EXPECT_TRUE(run(fmt::format(SWIVEL_GLSLANG " --target-env vulkan1.1 {0} {1} -o {1}.spv", flags, name)).is(0));
    return name + ".spv";
  }
  std::string save(const Spirv& words) {
    std::ofstream(folder / "saved.spv").write(reinterpret_cast<const char*>(words.data()), 4 * std::ssize(words));
    return "saved.spv";
  }

  // It also checks that the trace changes no byte of the result.
  Json trace(const std::string& options, const std::string& modules, const std::string& environment = "") {
    EXPECT_TRUE(run(fmt::format("export A=a {0}; swivel run -- shader-runner {2} && mv result plain && "
                                "swivel trace {1} --json -o trace.json -- shader-runner {2} && cmp result plain",
                                environment, options, modules))
                    .is(0));
    return Json::parse(readText(folder / "trace.json"));
  }
  ShellResult text(const std::string& options = "") { return run("swivel trace --from trace.json " + options); }

  static Json stepsOf(const Json& invocation) { return invocation.at("events").at(0).at("steps"); }
  static Json stepsOf(const Json& document, size_t index) { return stepsOf(document.at("invocations").at(index)); }

  // The given members of the steps that have all the members of `wanted`.
  static Lines list(const Json& steps, const Json& wanted, const Lines& members) {
    Lines lines;
    for (const Json& step : steps) {
      Json merged = step;
      merged.update(wanted);
      if (merged != step) continue;
      std::string& line = lines.emplace_back();
      for (const std::string& member : members) {
        const Json value = step.value(member, Json());
        line += (line.empty() ? "" : " ") + (value.is_string() ? value.get<std::string>() : value.dump());
      }
    }
    return lines;
  }

  ScratchFolder folder;
};

TEST_F(Steps, OfAComputeInvocationHaveNamesAndLines) {
  for (const char* flags : {"-g", "-gVS"}) {
    SCOPED_TRACE(flags);
    // Its id is 3 * 160 + 70 = 550, so it reads 275 and 276, and in the second dispatch also 276.5.
    const Json document = trace("--invocation 70,3", compile("sum.comp", kSum, flags));
    ASSERT_EQ(document["invocations"].size(), 2U);
    const Json steps = stepsOf(document, 0);
    EXPECT_EQ(list(steps, {{"type", "store"}, {"name", "sum"}}, {"line", "value"}),
              (Lines{"6 0.0", "9 412.5", "9 826.5", "11 -826.5"}));
    EXPECT_EQ(
        list(steps, {{"storage", "buffer"}}, {"type", "name", "set", "binding", "offset", "value"}),
        (Lines{"load data[550] 0 0 2200 275.0", "load data[552] 0 0 2208 276.0", "store data[2598] 0 0 10392 -826.5"}));
    EXPECT_EQ(list(steps, {{"name", "push.scale"}}, {"storage", "offset", "line", "depth", "value"}),
              Lines(2, "push_constants 0 3 1 1.5"));
    EXPECT_EQ(list(steps, {{"type", "return"}}, {"value"}), (Lines{"412.5", "414.0"}));
    EXPECT_EQ(list(steps, {{"type", "iteration"}}, {"iteration"}), (Lines{"0", "1", "2", "3"}));
    EXPECT_EQ(list(steps, {{"type", "branch"}, {"line", 8}}, {"value"}), (Lines{"false", "true", "false"}));
    EXPECT_EQ(list(steps, {{"type", "case"}}, {"name", "value"}), Lines{"push.count 3"});
    EXPECT_EQ(list(stepsOf(document, 1), {{"type", "default"}}, {"value"}), Lines{"4"});
    // 1241.25 + 0.1, rounded to a multiple of 2^-13.
    EXPECT_TRUE(text("--bits").is(
        0, {"Trace of compute invocation (70, 3, 0)", "Command 2, frame 1: dispatch", "WorkgroupId = (17, 1, 0)",
            "sum.comp", "line 9      sum += scaled(data[id + i]);", "= FMul(x, push.scale) = 412.5",
            "data[550] = 275  bits 0x43898000  [set 0, binding 0, byte 2200]", "is left in iteration 3",
            "sum = 1241.35  bits 0x449b2b33", "push.count is 4: to the default"}));
  }
}

TEST_F(Steps, WithoutDebugInformationHaveTheNamesOfTheDump) {
  const Json steps = stepsOf(trace("--invocation 70,3 --command 1", compile("sum.comp", kSum, "-g0")), 0);
  EXPECT_EQ(list(steps, {{"operation", "FAdd"}}, {"value", "line"}), (Lines{"412.5 null", "826.5 null"}));
  ASSERT_TRUE(run("swivel run --dump dump -- shader-runner sum.comp.spv").is(0));
  const std::string sum = list(steps, {{"operation", "FNegate"}}, {"name"}).at(0);
  const std::string store = list(steps, {{"type", "store"}, {"storage", "buffer"}}, {"name"}).at(0);
  const std::string buffer = store.substr(1, store.find('.') - 1);
  EXPECT_EQ(store, "%" + buffer + "._m0[2598]");
  EXPECT_TRUE(run("grep -rh 'OpFNegate\\|_m0\\[' dump").is(0, {sum + " = OpFNegate", "_" + buffer + "._m0["}));
}

TEST_F(Steps, FollowPhisAndTakeNamesFromDebugInfoAsText) {
  const Json steps = stepsOf(trace("--invocation 0", save(assemble(R"(
      OpCapability Shader
      %debug = OpExtInstImport "NonSemantic.Shader.DebugInfo.100"
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main"
      OpExecutionMode %main LocalSize 1 1 1
      %file = OpString "<b>)"
                                                                   "\x1b"
                                                                   R"([2J"
      %name = OpString "{power}
<i>"
      OpSource GLSL 460 %file "a)"
                                                                   "\a"
                                                                   R"(b"
      %void = OpTypeVoid  %function = OpTypeFunction %void  %int = OpTypeInt 32 1  %bool = OpTypeBool
      %one = OpConstant %int 1  %factor = OpConstant %int -3  %bound = OpConstant %int 5
      %local = OpExtInst %void %debug 26 %name %one %one %one %one %one %one
      %main = OpFunction %void None %function
      %entry = OpLabel  OpBranch %loop
      %loop = OpLabel
      %power = OpPhi %int %one %entry %next %loop
      %note = OpExtInst %void %debug 29 %local %power %one
      OpLine %file 1 0
      %next = OpIMul %int %power %factor
      %more = OpSLessThan %bool %next %bound
      OpLoopMerge %end %loop None  OpBranchConditional %more %loop %end
      %end = OpLabel  OpReturn  OpFunctionEnd)"))),
                             0);
  EXPECT_EQ(list(steps, {{"operation", "Phi"}}, {"name", "value"}), (Lines{"{power}\n<i> 1", "{power}\n<i> -3"}));
  EXPECT_TRUE(text().is(0, {"<b>\\x1b[2J", "a\\x07b", "IMul({power}\\x0a<i>, -3) = 9"}));
}

TEST_F(Steps, HaveEveryTypeOfValue) {
  std::ofstream(folder / "types.comp") << R"(#version 460
      #extension GL_EXT_shader_explicit_arithmetic_types : require
      layout(binding = 0) buffer Data { float data[]; };
      struct Mixed { int8_t small; f16vec2 halves; double wide; uint64_t large; bool flag; };
      void main() {
        Mixed mixed = Mixed(int8_t(-data[6]), f16vec2(data[1], 0.1), data[2] / 3.0lf, uint64_t(data[2]) << 63, true);
        mat2 turn = mat2(0, data[3], -1, 0) * mat2(2);
        float many[200], copy[200] = many;
        float odd = uintBitsToFloat(0x7fc00000 + uint(data[10])), beyond = data[8192 + uint(data[0])];
      })";
  ASSERT_TRUE(run(SWIVEL_GLSLANG " -V types.comp").is(0));
  const Json steps = stepsOf(trace("--invocation 0 --command 1", "comp.spv"), 0);
  EXPECT_EQ(list(steps, {{"name", "mixed"}}, {"value", "bits"}),
            Lines{"[-3,[0.5,0.099975586],0.3333333333333333,9223372036854775808,true] "
                  R"(["fd","3800","2e66","3fd5555555555555","8000000000000000","01"])"});
  EXPECT_TRUE(text("--bits").is(0, {"turn = ((0, 3), (-2, 0))", "(the first 128 of 200 scalars)",
                                    "odd = nan  bits 0x7fc00005", "byte 32768] OUT OF RANGE"}));
}

TEST_F(Steps, OfALongLoopAreBoundedAndResumeAfterIt) {
  const std::string module = compile("long.comp", R"(void main() {
      int total = 0;
      if (gl_GlobalInvocationID.xy == uvec2(0)) for (int i = 0; i < 20000; ++i) total += i;
      if (total != 0) words[0] = total;
    })");
  const Json steps = stepsOf(trace("--invocation 0 --command 1 --repeats 2", module), 0);
  EXPECT_EQ(list(steps, {{"type", "store"}, {"name", "total"}}, {"value"}), (Lines{"0", "0", "1"}));
  EXPECT_TRUE(
      text().is(0, {"steps are left out: --repeats is 2", "is left in iteration 20000", "words[0] = 199990000"}));
  EXPECT_EQ(list(stepsOf(trace("--invocation 0 --command 1", module), 0), {{"type", "iteration"}}, {}).size(), 256U);
  EXPECT_TRUE(run("SWIVEL_TRACE=lines SWIVEL_TRACE_INVOCATION=0 SWIVEL_TRACE_PASSES=1 SWIVEL_TRACE_REPEATS=100000 "
                  "swivel run -- shader-runner " +
                  module + " && tail -c 200 lines")
                  .is(0, {R"("max_steps":100000)"}));
}

// Each of these is dispatched in a way of its own.
TEST_F(Steps, StayWithTheirInvocationInEveryKindOfWorkgroup) {
  const std::pair<std::string, std::string> kernels[] = {
      // Invocation 101 is number 37 of its workgroup, and reads what number 26 has written.
      {"layout(local_size_x = 64) in; shared uint s[64]; void main() { uint i = gl_LocalInvocationIndex;"
       "s[i] = i * i; barrier(); uint seen = s[63 - i]; if (gl_WorkGroupID.x == 1 && gl_WorkGroupID.y == 0)"
       "words[i] = seen; }",
       "676"},
      // The counter starts with the bits of 2048.0.
      {"layout(local_size_x = 32) in; void main() { uint seen = atomicAdd(words[0], 1) - 0x45000000;"
       "words[1 + seen % 2560] = gl_GlobalInvocationID.x; }",
       "101"},
      {"layout(local_size_x = 3) in; void main() { uint seen = gl_WorkGroupID.x; atomicAdd(words[seen], 1); }", "33"}};
  for (const auto& [source, seen] : kernels) {
    SCOPED_TRACE(source);
    const std::string module = compile("kernel.comp", source);
    const Json document = trace("--invocation 101", module, "SWIVEL_TIER=interpret SWIVEL_THREADS=1");
    EXPECT_EQ(list(stepsOf(document, 0), {{"type", "store"}, {"name", "seen"}}, {"value"}), Lines{seen});
    EXPECT_EQ(trace("--invocation 101", module, "SWIVEL_TIER=compile SWIVEL_THREADS=5"), document);
  }
}

class MeshSteps : public Steps {
 protected:
  // Task workgroup (x, y) emits x + 1 mesh workgroups. The second from (2, 1) alone draws, with its second primitive.
  const std::string common =
      "#extension GL_EXT_mesh_shader : require\nlayout(local_size_x = 20) in;"
      "struct Payload { uint values[20]; }; taskPayloadSharedEXT Payload payload;\n";
  const std::string flags = "-g --target-env spirv1.4";
  const std::string modules =
      compile("a.task", "\n" + common + R"(void main() {
        payload.values[gl_LocalInvocationIndex] = 1000 * gl_GlobalInvocationID.y + gl_GlobalInvocationID.x;
        EmitMeshTasksEXT(gl_WorkGroupID.x + 1, 1, 1);
      })",
              flags) +
      " " +
      compile("a.mesh", "\n" + common + R"(layout(triangles, max_vertices = 20, max_primitives = 2) out;
      void main() {
        uint i = gl_LocalInvocationIndex, seen = payload.values[19 - i];
        SetMeshOutputsEXT(20, payload.values[0] == 1040 && gl_WorkGroupID.x == 1 ? 2 : 0);
        gl_MeshVerticesEXT[i].gl_Position = vec4(ivec2(i & 1, i >> 1 & 1) * 4 - 1, 0, 1);
        if (i < 2) gl_PrimitiveTriangleIndicesEXT[i] = i * uvec3(4, 9, 18);
      })",
              flags) +
      " " + compile("a.frag", "layout(location = 0) out vec4 color; void main() { color = vec4(1); }");
};

TEST_F(MeshSteps, OfATaskInvocation) {
  const Json document = trace("--invocation 57,1 --stage task --draw 2", modules);
  ASSERT_EQ(document["invocations"].size(), 1U);
  EXPECT_EQ(list(stepsOf(document, 0), {{"storage", "task_payload"}}, {"name", "value"}),
            Lines{"payload.values[17] 1057"});
  EXPECT_TRUE(
      text().is(0, {"Trace of task invocation (57, 1, 0)", "draw 2", "WorkgroupId = (2, 1, 0)", "EmitMeshTasksEXT"}));
}

TEST_F(MeshSteps, OfAMeshInvocationAreFromTheChosenTaskWorkgroupOrTheFirst) {
  const auto seenBy = [&](const std::string& options) {
    const Json document = trace("--invocation 37 --stage mesh " + options, modules, "SWIVEL_THREADS=4");
    return list(stepsOf(document, 0), {{"type", "store"}, {"name", "seen"}}, {"value"});
  };
  EXPECT_EQ(seenBy(""), Lines{"22"});
  EXPECT_EQ(seenBy("--task-group 2,1"), Lines{"1042"});
  EXPECT_TRUE(text().is(0, {"Trace of mesh invocation (37, 0, 0) from task workgroup (2, 1, 0)",
                            "gl_MeshVerticesEXT[17].gl_Position = (3, -1, 0, 1)"}));
  EXPECT_TRUE(run("swivel trace --invocation 37 --stage mesh --task-group 0 -- shader-runner " + modules)
                  .is(2, {"no draw in frame 1 ran mesh invocation (37, 0, 0) from task workgroup (0, 0, 0)"}));
}

TEST_F(MeshSteps, APixelLeadsToItsWorkgroups) {
  trace("--pixel 3,4", modules);
  EXPECT_TRUE(text().is(
      0, {"output 1 of mesh workgroup (1, 0, 0) from task workgroup (2, 1, 0)", "vertex 4", "vertex 9", "vertex 18"}));
}

TEST_F(Steps, OfAVertexAndOfAFragment) {
  const std::string modules = compile("a.vert", R"(layout(location = 0) in vec2 corner;
      layout(location = 0) out vec2 shade;
      void main() {
        shade = vec2(data[gl_InstanceIndex], push.count);
        gl_Position = vec4(corner * push.scale, 0, 1);
      })") + " " + compile("a.frag", R"(layout(location = 0) in vec2 shade; layout(location = 0) out vec4 color;
      void main() {
        if (shade.x > 3.25) discard;
        float level = gl_FragCoord.x / 8;
        color = vec4(level, shade / 8, 1);
      })");
  const Json vertices = trace("--vertex 2 --instance 6 --draw 2", modules)["invocations"];
  ASSERT_EQ(vertices.size(), 1U);
  EXPECT_EQ(list(stepsOf(vertices[0]), {{"type", "store"}}, {"line", "name", "value"}),
            (Lines{"5 shade [3.0,4.0]", "6 gl_Position [-1.5,1.5,0.0,1.0]"}));
  EXPECT_TRUE(text().is(0, {"Trace of vertex 2 of instance 6", "Command 1, frame 1: draw 2",
                            "corner (location 0) = (-1, 1)", "output      Position = (-1.5, 1.5, 0, 1)"}));
  EXPECT_EQ(list(stepsOf(trace("--vertex 3", modules), 1), {{"name", "shade"}}, {"value"}), Lines{"[2.5,4.0]"});

  const Json draws = trace("--pixel 2,1 --draw 1", modules)["passes"][0]["steps"];
  const auto fragment = [&](size_t draw, size_t instance) {
    return draws[draw]["primitives"][instance]["fragments"][0];
  };
  EXPECT_EQ(list(stepsOf(fragment(0, 0)), {{"name", "level"}}, {"type", "line", "value"}),
            (Lines{"store 5 0.3125", "load 6 0.3125"}));
  EXPECT_EQ(list(stepsOf(fragment(0, 2)), {{"type", "discard"}}, {"line"}), Lines{"4"});
  EXPECT_EQ(fragment(1, 0)["events"][0], (Json{{"type", "shader"}}));
  EXPECT_TRUE(text().is(0, {"FDiv(gl_FragCoord.x, 8) = 0.3125"}));
  EXPECT_EQ(text("--brief").output.find("FDiv"), std::string::npos);

  const auto refusal = [&](const std::string& options) {
    return run("swivel trace " + options + " -- shader-runner " + modules);
  };
  EXPECT_TRUE(refusal("--vertex 2 --instance 4").is(2, {"no draw in frame 1 ran vertex 2 of instance 4"}));
  EXPECT_TRUE(
      refusal("--invocation 1,2 --command 1").is(2, {"no dispatch in command 1 ran compute invocation (1, 2, 0)"}));
  EXPECT_TRUE(refusal("--invocation 1,2,3,4").is(2, {"use X, X,Y or X,Y,Z"}));
  EXPECT_TRUE(refusal("--vertex 1 --pixel 1,1").is(2, {"excludes"}));
  EXPECT_TRUE(refusal("--pixel 1,1 --instance 1").is(2, {"requires --vertex"}));
}

}  // namespace
}  // namespace swivel::test
