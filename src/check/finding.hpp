// One fault in an application, as docs/check.md describes it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/position.hpp"

namespace swivel::check {

// A command that has a part in a finding.
struct CommandPlace {
  // Such as "vkCmdDraw", "vkDestroyBuffer" or "the host".
  std::string name;
  // A number that it lacks is 0.
  Position position;
  // Of a related command: what it did, such as "written by" or "discarded by".
  std::string role;
};

struct NamedObject {
  // Such as "VkBuffer".
  std::string type;
  // Its debug name, or empty.
  std::string name;
  // Such as "bytes 0 to 255" or "level 2". May be empty.
  std::string part;
};

// Any member may be empty or 0.
struct ShaderPlace {
  // Such as "fragment".
  std::string stage;
  std::string file;
  uint32_t line = 0;
  // The text of that line.
  std::string source;
};

struct Finding {
  // Lower-case words joined by hyphens, such as "read-after-write". Suppressions and message IDs use it.
  std::string kind;
  // Reports with the same kind and key are one finding. It must not change from frame to frame or from run to run, so
  // it holds no command numbers and no addresses.
  std::string key;
  // What is wrong, and how to put it right: each a sentence without a capital or a full stop.
  std::string text;
  std::string fix;
  CommandPlace culprit;
  std::vector<CommandPlace> related;
  std::vector<NamedObject> objects;
  ShaderPlace shader;
  // How often it happened.
  uint64_t count = 1;
};

// These give one line, or nothing for what is empty.
std::string describe(const CommandPlace& command);
std::string describe(const NamedObject& object);
std::string describe(const ShaderPlace& shader);
// Several lines, of which the first is "kind: text".
std::string describe(const Finding& finding);

}  // namespace swivel::check
