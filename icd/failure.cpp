#include "icd/failure.hpp"

#include <fmt/core.h>

#include <system_error>

#include "base/log.hpp"
#include "base/status.hpp"
#include "check/finding_sink.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/instance.hpp"
#include "icd/sync/queue.hpp"

namespace swivel::icd {
namespace {

// The most messages that are logged for one rule in one command.
constexpr size_t kMaxFailureMessages = 10;

enum class Outcome : uint8_t { Continues, Fails };

// A message has the form "what is wrong; what to do".
check::Finding findingFor(const char* id, const char* command, std::string_view text) {
  const size_t cut = text.rfind("; ");
  return {.kind = "invalid-usage",
          .key = fmt::format("{} {}", id, command),
          .text = fmt::format("{}: {}", id, text.substr(0, cut)),
          .fix = cut == std::string_view::npos ? fmt::format("see the valid usage of {} in the specification", command)
                                               : std::string(text.substr(cut + 2)),
          .culprit = {.name = command}};
}

// Debug messengers receive every failure, even a repeated one, since each explains a result code.
void report(Instance* instance, const char* id, const char* command, std::string_view text,
            Outcome outcome = Outcome::Fails) noexcept {
  try {
    const bool fails = outcome == Outcome::Fails;
    const std::string topic = fmt::format("{}: {}: ", id, command);
    const bool isNew = !instance || instance->messageFilter().admits(topic, text, fails ? kMaxFailureMessages : 1);
    const std::string message = topic + std::string(text);
    if (isNew) {
      log(LogLevel::Error, message);
      appendStatus(kErrorStatus, message);
    }
    if (settings().check && id != kInternalError) check::record(findingFor(id, command, text));
    if (instance && (isNew || fails)) instance->listeners().reportError(id, message.c_str());
  } catch (const std::bad_alloc&) {
    log(LogLevel::Error, text);
  }
}

// A thread could not be started, or a container was asked for more than memory can hold.
bool isResourceExhaustion(const std::exception& error) {
  const auto* system = dynamic_cast<const std::system_error*>(&error);
  if (!system) return dynamic_cast<const std::length_error*>(&error) != nullptr;
  return system->code() == std::errc::resource_unavailable_try_again || system->code() == std::errc::not_enough_memory;
}

}  // namespace

void checkLimit(const char* vuid, const char* things, uint64_t needed, uint32_t limit) {
  if (needed > limit) throw InvalidUsage(vuid, fmt::format("this needs {} {}; use at most {}", needed, things, limit));
}

UsageReporter::UsageReporter(const CommandBuffer& commands) : UsageReporter(commands.device(), commands.entryPoint) {}

void UsageReporter::report(const char* vuid, std::string_view text) const {
  icd::report(&device_.instance(), vuid, command_, text, Outcome::Continues);
}

void UsageReporter::expectExtension(const char* extension, const char* used) const {
  if (device_.extensions().contains(extension)) return;
  report("Swivel-extension-not-enabled",
         fmt::format("{} is used, but {} is not enabled; add it to VkDeviceCreateInfo::ppEnabledExtensionNames", used,
                     extension));
}

VkResult reportException(Instance* instance, const char* command) noexcept {
  try {
    throw;
  } catch (const Failure& failure) {
    return failure.result;
  } catch (const std::bad_alloc&) {
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  } catch (const InvalidUsage& error) {
    report(instance, error.vuid().c_str(), command, error.what());
    return VK_ERROR_VALIDATION_FAILED_EXT;
  } catch (const ShaderError& error) {
    report(instance, "Swivel-shader", command, error.what());
    return VK_ERROR_VALIDATION_FAILED_EXT;
  } catch (const std::exception& error) {
    if (isResourceExhaustion(error)) return VK_ERROR_OUT_OF_HOST_MEMORY;
    report(instance, kInternalError.data(), command, error.what());
  } catch (...) {
    report(instance, kInternalError.data(), command, "an exception of unknown type was thrown");
  }
  return VK_ERROR_UNKNOWN;
}

VkResult reportException(PhysicalDevice* physicalDevice, const char* command) noexcept {
  return reportException(&physicalDevice->instance(), command);
}

VkResult reportException(Device* device, const char* command) noexcept {
  return reportException(&device->instance(), command);
}

VkResult reportException(Queue* queue, const char* command) noexcept {
  return reportException(&queue->device(), command);
}

VkResult reportException(CommandBuffer* commands, const char* command) noexcept {
  const VkResult result = reportException(&commands->device(), command);
  commands->fail(result);
  return result;
}

}  // namespace swivel::icd
