#include "icd/failure.hpp"

#include <fmt/core.h>

#include <system_error>

#include "base/errors.hpp"
#include "base/log.hpp"
#include "base/status.hpp"
#include "icd/command_buffer.hpp"
#include "icd/device.hpp"
#include "icd/instance.hpp"
#include "icd/queue.hpp"

namespace swivel::icd {
namespace {

void report(Instance* instance, const char* id, const char* command, const char* text) noexcept {
  try {
    const std::string message = fmt::format("{}: {}: {}", id, command, text);
    log(LogLevel::Error, message);
    appendStatus(kErrorStatus, message);
    if (instance) instance->listeners().reportError(id, message.c_str());
  } catch (const std::bad_alloc&) {
    log(LogLevel::Error, text);
  }
}

// A thread could not be started, or a container was asked for more than memory can hold.
bool isShortage(const std::exception& error) {
  const auto* system = dynamic_cast<const std::system_error*>(&error);
  if (!system) return dynamic_cast<const std::length_error*>(&error) != nullptr;
  return system->code() == std::errc::resource_unavailable_try_again || system->code() == std::errc::not_enough_memory;
}

}  // namespace

void checkLimit(const char* vuid, const char* things, uint64_t needed, uint32_t limit) {
  if (needed > limit) throw InvalidUsage(vuid, fmt::format("this needs {} {}; use at most {}", needed, things, limit));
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
    if (isShortage(error)) return VK_ERROR_OUT_OF_HOST_MEMORY;
    report(instance, "Swivel-internal", command, error.what());
  } catch (...) {
    report(instance, "Swivel-internal", command, "an exception of unknown type was thrown");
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
