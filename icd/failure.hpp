// Turns exceptions into messages and result codes, at the API boundary.
#pragma once

#include <string_view>

#include "base/errors.hpp"
#include "icd/handles.hpp"

namespace swivel::icd {

// Throw this to make the entry point return a code without a message.
struct Failure {
  VkResult result;
};

// Throws InvalidUsage if more `things` are needed than the device's limit.
void checkLimit(const char* vuid, const char* things, uint64_t needed, uint32_t limit);

// Reports invalid usage that does not fail the command, once for each rule and command.
class UsageReporter {
 public:
  UsageReporter(Device& device, const char* command) : device_(device), command_(command) {}
  // For the command that is being recorded.
  explicit UsageReporter(const CommandBuffer& commands);

  const char* command() const { return command_; }
  void report(const char* vuid, std::string_view text) const;
  // Runs a part of the command, and reports the InvalidUsage that it may throw.
  void skipIfInvalid(const auto& part) const {
    try {
      part();
    } catch (const InvalidUsage& error) {
      report(error.vuid().c_str(), error.what());
    }
  }
  // `used` names a structure or flag of the device extension.
  void expectExtension(const char* extension, const char* used) const;

 private:
  Device& device_;
  const char* command_;
};

// Call these inside a catch block. They report InvalidUsage and ShaderError to standard error and to debug messengers.
VkResult reportException(Instance* instance, const char* command) noexcept;
VkResult reportException(PhysicalDevice* physicalDevice, const char* command) noexcept;
VkResult reportException(Device* device, const char* command) noexcept;
VkResult reportException(Queue* queue, const char* command) noexcept;
// Also makes vkEndCommandBuffer fail.
VkResult reportException(CommandBuffer* commands, const char* command) noexcept;

}  // namespace swivel::icd
