#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstdlib>

#include "bench/scenes/measure.hpp"

int main(int argc, char** argv) {
  swivel::bench::Request request;
  // `swivel run` and `swivel compare` choose the driver of what they start.
  if (std::getenv("SWIVEL_STATUS")) request.driver.clear();
  CLI::App app("Times one scene on any Vulkan driver. scripts/bench makes tables from it.");
  app.option_defaults()->always_capture_default();
  bool list = false;
  app.add_flag("--list", list, "List the scenes");
  app.add_option("scene", request.scene, "The scene's name");
  app.add_option("--driver", request.driver, "swivel, lavapipe, swiftshader or the path of a manifest");
  app.add_option("--rotation", request.degrees, "The render pass transform")->check(CLI::IsMember({0, 90, 180, 270}));
  app.add_option("--scale", request.scale, "Multiplies the scene's work")->check(CLI::Range(1, 16));
  app.add_option("--seconds", request.seconds, "How long to draw frames for")->check(CLI::NonNegativeNumber);
  app.add_option("--frames", request.frames, "The fewest frames to draw")->check(CLI::PositiveNumber);
  app.add_flag("--idle", request.idle, "Afterwards, measure the CPU time that the idle device takes");
  app.add_option("--picture", request.picturePath, "Save the picture as this PNG file");
  app.add_option("--check", request.peer, "Compare the picture with this driver's");
  CLI11_PARSE(app, argc, argv);
  try {
    list ? swivel::bench::printScenes() : swivel::bench::measure(request);
  } catch (const std::exception& error) {
    fmt::print(stderr, "scene_bench: {}\n", error.what());
    return 2;
  }
}
