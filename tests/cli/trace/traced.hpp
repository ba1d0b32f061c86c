// This test program traces itself, unless its environment says otherwise.
#pragma once

#include <nlohmann/json.hpp>

#include "tests/support/loader_test.hpp"
#include "tools/lib/scenes/harness/renderer.hpp"

namespace swivel::test {

using Json = nlohmann::json;

inline constexpr int kPixelX = 37;
inline constexpr int kPixelY = 14;

class TracedTest : public LoaderTest {
 protected:
  // The passes that have ended since the last call.
  static std::vector<Json> takePasses();
  static bool usesNativeRules();

  render::Renderer renderer{device};
};

}  // namespace swivel::test
