#pragma once

#include <cstdint>
#include <string>

namespace swivel::bench {

struct Request {
  std::string scene;
  // As client::findManifest() takes them. An empty driver leaves the choice to the loader.
  std::string driver = "swivel";
  std::string peer;
  int degrees = 0;
  uint32_t scale = 1;
  double seconds = 3;
  // It draws at least this many.
  uint32_t frames = 4;
  bool idle = false;
  std::string picturePath;
};

// One line a scene: its name, a tab, and what it draws.
void printScenes();

// Times one scene on one driver and prints the figures as a JSON object. Call it once in a process, so that start-up,
// the first frame and peak memory mean what they say.
void measure(const Request& request);

}  // namespace swivel::bench
