// What must hold of every scene's trace.
#include <map>

#include "tests/cli/trace/traced.hpp"
#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::test {
namespace {

using namespace render;

// Each write must start from what the one before left, and the last must be what the image holds.
class Replay {
 public:
  explicit Replay(const Json& pass) {
    for (const Json& attachment : pass["attachments"])
      held_[{attachment["name"], attachment["layer"]}] = attachment["before"];
    for (const Json& step : pass["steps"]) {
      for (const Json& primitive : step.value("primitives", Json())) draw(primitive);
      if (step["type"] != "clear") continue;
      for (Json& sample : held_.at({step["attachment"], step["layer"]})) sample = step["result"];
    }
    for (const Json& attachment : pass["attachments"])
      EXPECT_EQ(held_.at({attachment["name"], attachment["layer"]}), attachment["after"]);
  }

  size_t writes = 0;

 private:
  void draw(const Json& primitive) {
    EXPECT_NE(primitive["fragments"].empty(), !primitive.contains("rejected"));
    for (const Json& fragment : primitive["fragments"]) {
      for (const Json& event : fragment["events"]) {
        if (!event.contains("attachment")) continue;
        Json& sample = held_.at({event["attachment"], primitive["layer"]}).at(event["sample"].get<size_t>());
        EXPECT_EQ(event[event.contains("stored") ? "stored" : "destination"], sample) << event;
        writes += event.contains("result");
        sample = event.value("result", sample);
      }
    }
  }

  std::map<std::pair<Json, Json>, Json> held_;
};

void eraseWhatTurnsOrCounts(Json& json) {
  if (json.is_object()) {
    for (const char* member : {"native", "rotation", "command", "draw"}) json.erase(member);
  }
  if (!json.is_structured()) return;
  for (Json& child : json) eraseWhatTurnsOrCounts(child);
}

std::vector<Scene> everyScene() {
  std::vector<Scene> scenes =
      joined({essentialScenes(), builtInScenes(), primitiveScenes(), optionalStageScenes(), multisampleScenes(),
              outputScenes(), passScenes(), shadingRateScenes(), extendedStateScenes(), fragmentOperationScenes()});
  for (uint32_t seed = 0; seed < 40; ++seed) scenes.push_back(randomScene(seed));
  return scenes;
}

// The pixel is near the middle, where most scenes are busiest.
Conditions conditionsOf(size_t index) { return {{73, 31}, VkSampleCountFlagBits(1 << index % 4), 0}; }

class Histories : public TracedTest {
 protected:
  // Of the scene's own passes: reading its planes takes more.
  Json historyOf(const Scene& scene, const Conditions& conditions) {
    takePasses();
    renderer.render(scene, conditions);
    Json passes = takePasses();
    eraseWhatTurnsOrCounts(passes);
    return passes;
  }

  void expectSound(const std::vector<Scene>& scenes) {
    size_t telling = 0;
    for (size_t index = 0; index < scenes.size(); ++index) {
      SCOPED_TRACE(scenes[index].name);
      Conditions conditions = conditionsOf(index);
      const Json upright = historyOf(scenes[index], conditions);
      const std::string text = upright.dump();
      recordForMatrix({reinterpret_cast<const uint8_t*>(text.data()), text.size()}, scenes[index].name);
      conditions.degrees = scenes[index].canRotate() ? 90 + 90 * int(index % 3) : 0;
      const Json turned = historyOf(scenes[index], conditions);
      if (!usesNativeRules()) {
        EXPECT_EQ(Json::diff(upright, turned), Json::array());
      }
      size_t writes = 0;
      for (const Json& pass : turned) writes += Replay(pass).writes;
      telling += writes > 0;
    }
    EXPECT_GE(telling, scenes.size() / 2) << "too few of the scenes touch the pixel";
  }
};

TEST_F(Histories, EssentialOnesAreWholeAndTurnExactly) { expectSound(essentialScenes()); }
TEST_F(Histories, AllAreWholeAndTurnExactly) { expectSound(everyScene()); }
TEST_F(Histories, OfMeshDrawsAreWholeAndTurnExactly) { expectSound(meshScenes()); }

TEST_F(Histories, StayWholeWhenTheBinsFill) {
  const Json passes = historyOf(overflowingScene({131, 70}), {{131, 70}});
  EXPECT_GT(Replay(passes.at(0)).writes, 50U);
}

TEST_F(Histories, RecordPictures) {
  if (!std::getenv("SWIVEL_TEST_DIGESTS")) GTEST_SKIP() << "Command.ChangesNoPicture runs it, traced and untraced";
  size_t index = 0;
  for (const Scene& scene : everyScene()) {
    Conditions conditions = conditionsOf(++index);
    conditions.degrees = scene.canRotate() ? 90 * int(index / 4 % 4) : 0;
    for (const Plane& plane : renderer.render(scene, conditions)) recordForMatrix(plane.picture.bytes, scene.name);
  }
}

}  // namespace
}  // namespace swivel::test
