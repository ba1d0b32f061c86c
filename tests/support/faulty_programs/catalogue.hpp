// Small programs with one fault each, and their correct twins. They are ordinary applications, for any driver.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tools/lib/client/device.hpp"

namespace swivel::faulty {

struct Program {
  // Lower-case words joined by hyphens.
  std::string name;
  // The kind of the finding that it must give.
  std::string kind;
  // A part of the culprit's line, such as a command's name or a label.
  std::string culprit;
  // Parts of the finding's other lines.
  std::vector<std::string> mentions;
  // What it needs besides SWIVEL_CHECK=1, such as "SWIVEL_MEDIUMP=16".
  std::string settings;
  // Opens its own device, on whichever driver the loader picks. With `faulty` false it is the twin.
  std::function<void(bool faulty)> run;
};

// Each family's file has one of these at namespace scope.
struct Family {
  Family(std::initializer_list<Program> programs);
};

// In order of name.
const std::vector<Program>& allPrograms();

// Labels the commands that are recorded while it lives.
class Label {
 public:
  Label(const client::Device& device, VkCommandBuffer commands, const char* name);
  Label(const Label&) = delete;
  ~Label() { end_(commands_); }

 private:
  VkCommandBuffer commands_;
  PFN_vkCmdEndDebugUtilsLabelEXT end_;
};

// Gives an object its debug name, for example setName(device, VK_OBJECT_TYPE_BUFFER, VkBuffer(buffer), "vertices").
void setName(const client::Device& device, VkObjectType type, const void* handle, const char* name);

}  // namespace swivel::faulty
