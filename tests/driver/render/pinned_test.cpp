// Reference output must not change by accident. Each picture is first checked against an independent result, and only
// then against its hash. After a change that is meant, the failure gives the new hash.
#include <fmt/core.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>

#include "tests/support/loader_test.hpp"
#include "tools/lib/scenes/catalogue/catalogue.hpp"
#include "tools/lib/scenes/harness/checks.hpp"

namespace swivel::render {
namespace {

struct Pin {
  std::vector<Scene> (*subject)();
  const char* scene;
  const char* hash;
};

void PrintTo(const Pin& pin, std::ostream* stream) { *stream << pin.scene; }

constexpr Pin kPins[] = {
    {essentialScenes, "FragCoordAndDerivatives", "c8f2e098269222fc"},
    {essentialScenes, "MipmappedTexture", "815dac96d80dd1bc"},
    {essentialScenes, "LitBlendedAndTested", "d811bb5482d64b90"},
    {essentialScenes, "SmallOpaqueTriangles", "25279bc97fdd4946"},
    {builtInScenes, "PointCoord", "a8b1a5f27ad821cd"},
    {builtInScenes, "DerivativesInPerspective", "2861372e0b551978"},
    {builtInScenes, "AnisotropyInPerspective", "25787c68c556351b"},
    {primitiveScenes, "LinesOnTies", "2f9d36b271cea4f0"},
    {primitiveScenes, "BresenhamLines", "f90c6e57b2fa8180"},
    {primitiveScenes, "NearAndFarPlanes", "335adeb0be6a5463"},
    {optionalStageScenes, "TessellationThenGeometry", "09968e173f611b65"},
    {meshScenes, "MeshletsFromTasks", "99d8531089636bcf"},
    {meshScenes, "MeshLinesWithDistances", "de4e29e7a7a94f24"},
    {meshScenes, "PerPrimitiveOutputs", "152edad4b0ea15bd"},
    {multisampleScenes, "Centroid", "e6049f44b18b9925"},
    {multisampleScenes, "ResolveFloatsAndIntegers", "23cbd2a8a6c1ac51"},
    {outputScenes, "StencilOperations", "af7feb1cf719e354"},
    {outputScenes, "BlendFactors", "5271fafadde99a77"},
    {outputScenes, "PackedFormats", "cb5efe02fd93ca8e"},
    {outputScenes, "WideFormats", "c770ee14fb060288"},
    {passScenes, "DontCareUnderAFullDraw", "0f08256d730d7f01"},
    {passScenes, "InputAttachment", "d57af7ab1e3cc712"},
    {passScenes, "Layers", "a45dba3c77c55e10"},
    {rayQueryScenes, "RayShadows", "c7dc4a92a8ab84d3"},
};

std::string hashOf(const std::vector<Plane>& planes) {
  XXH64_hash_t hash = 0;
  for (const Plane& plane : planes)
    hash = XXH3_64bits_withSeed(plane.picture.bytes.data(), plane.picture.bytes.size(), hash);
  return fmt::format("{:016x}", hash);
}

class Hashes : public test::LoaderTest, public testing::WithParamInterface<Pin> {};

TEST_P(Hashes, StayTheSame) {
  const std::vector<Scene> scenes = GetParam().subject();
  const auto scene = std::ranges::find(scenes, GetParam().scene, &Scene::name);
  ASSERT_NE(scene, scenes.end());
  const Conditions conditions{.frame = {201, 119}, .samples = scene->oracle.samples};
  Renderer renderer(device);
  bool isChecked = scene->oracle.model || test::peerDevice();
  if (scene->oracle.model) {
    ASSERT_EQ(checkModel(renderer, *scene, conditions), "");
  } else if (test::peerDevice()) {
    try {
      Renderer peer(*test::peerDevice());
      ASSERT_EQ(checkPeer(renderer, peer, *scene), "");
    } catch (const Unsupported&) {
      isChecked = false;
    }
  }
  EXPECT_EQ(hashOf(renderer.render(*scene, conditions)), GetParam().hash)
      << (isChecked ? "The picture is still right, but not bit for bit what it was."
                    : "Install a lavapipe that can draw this scene, to judge the new picture.");
}

INSTANTIATE_TEST_SUITE_P(Pinned, Hashes, testing::ValuesIn(kPins), testing::PrintToStringParamName());

}  // namespace
}  // namespace swivel::render
