#include "tests/support/faulty_programs/catalogue.hpp"

#include <algorithm>

namespace swivel::faulty {
namespace {

std::vector<Program>& programs() {
  static std::vector<Program> all;
  return all;
}

}  // namespace

Family::Family(std::initializer_list<Program> added) {
  programs().insert(programs().end(), added);
  std::ranges::sort(programs(), {}, &Program::name);
}

const std::vector<Program>& allPrograms() { return programs(); }

Label::Label(const client::Device& device, VkCommandBuffer commands, const char* name)
    : commands_(commands), end_(SWIVEL_COMMAND(device, vkCmdEndDebugUtilsLabelEXT)) {
  const VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = name};
  SWIVEL_COMMAND(device, vkCmdBeginDebugUtilsLabelEXT)(commands, &label);
}

void setName(const client::Device& device, VkObjectType type, const void* handle, const char* name) {
  const VkDebugUtilsObjectNameInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                           .objectType = type,
                                           .objectHandle = reinterpret_cast<uint64_t>(handle),
                                           .pObjectName = name};
  client::check(SWIVEL_COMMAND(device, vkSetDebugUtilsObjectNameEXT)(device, &info), "name an object");
}

}  // namespace swivel::faulty
