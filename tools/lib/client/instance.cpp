#include "tools/lib/client/instance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <optional>

namespace swivel::client {
namespace {

// Sets an environment variable for as long as it lives; an empty value changes nothing.
class ScopedVariable {
 public:
  ScopedVariable(const char* name, const std::string& value) : name_(name) {
    if (const char* old = std::getenv(name)) old_ = old;
    if (!value.empty()) setenv(name, value.c_str(), 1);
  }
  ScopedVariable(const ScopedVariable&) = delete;
  ~ScopedVariable() { old_ ? setenv(name_, old_->c_str(), 1) : unsetenv(name_); }

 private:
  const char* name_;
  std::optional<std::string> old_;
};

std::vector<const char*> chooseExtensions(const InstanceOptions& options) {
  std::vector<const char*> chosen = options.extensions;
  // The loader itself offers it.
  chosen.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
  // Listing the extensions loads the driver one more time.
  if (options.wanted.empty()) return chosen;
  uint32_t count = 0;
  check(vkEnumerateInstanceExtensionProperties(nullptr, &count, nullptr), "count the instance's extensions");
  std::vector<VkExtensionProperties> offered(count);
  check(vkEnumerateInstanceExtensionProperties(nullptr, &count, offered.data()), "list the instance's extensions");
  for (const char* name : options.wanted) {
    const auto isNamed = [&](const auto& extension) { return std::strcmp(extension.extensionName, name) == 0; };
    if (std::ranges::any_of(offered, isNamed)) chosen.push_back(name);
  }
  return chosen;
}

VkPhysicalDevice chooseDevice(VkInstance instance, const std::string& wanted) {
  uint32_t count = 0;
  check(vkEnumeratePhysicalDevices(instance, &count, nullptr), "count the physical devices");
  std::vector<VkPhysicalDevice> devices(count);
  check(vkEnumeratePhysicalDevices(instance, &count, devices.data()), "list the physical devices");
  if (count == 0) throw VulkanError(VK_ERROR_INCOMPATIBLE_DRIVER, "find a physical device");
  if (wanted.empty()) return devices.front();

  const bool isNumber = wanted.size() <= 2 && wanted.find_first_not_of("0123456789") == std::string::npos;
  std::string choices;
  for (uint32_t index = 0; index < count; ++index) {
    VkPhysicalDeviceProperties properties{};
    vkGetPhysicalDeviceProperties(devices[index], &properties);
    if (isNumber ? std::stoul(wanted) == index : strcasestr(properties.deviceName, wanted.c_str()) != nullptr) {
      return devices[index];
    }
    choices += fmt::format("{}{} ({})", index == 0 ? "" : ", ", index, properties.deviceName);
  }
  throw std::runtime_error(fmt::format("found no device '{}': choose from {}", wanted, choices));
}

VkInstance createInstance(const InstanceOptions& options) {
  // The loader reads these anew for each instance. Implicit layers would come between a test and its driver.
  const ScopedVariable oldName("VK_ICD_FILENAMES", options.manifest);
  const ScopedVariable newName("VK_DRIVER_FILES", options.manifest);
  const ScopedVariable layers("VK_LOADER_LAYERS_DISABLE", options.manifest.empty() ? "" : "~implicit~");

  const std::vector<const char*> extensions = chooseExtensions(options);
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                  .pApplicationInfo = &application,
                                  .enabledLayerCount = countOf(options.layers),
                                  .ppEnabledLayerNames = options.layers.data(),
                                  .enabledExtensionCount = countOf(extensions),
                                  .ppEnabledExtensionNames = extensions.data()};
  VkInstance instance = VK_NULL_HANDLE;
  check(vkCreateInstance(&info, nullptr, &instance), ("create an instance on " + options.manifest).c_str());
  return instance;
}

void destroyInstance(std::nullptr_t, VkInstance instance, const VkAllocationCallbacks* allocator) {
  vkDestroyInstance(instance, allocator);
}

}  // namespace

struct Instance::Log {
  std::mutex mutex;
  std::vector<Message> messages;

  static VkBool32 receive(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                          const VkDebugUtilsMessengerCallbackDataEXT* data, void* user) {
    Log& log = *static_cast<Log*>(user);
    const std::lock_guard lock(log.mutex);
    log.messages.push_back({data->pMessageIdName ? data->pMessageIdName : "", data->pMessage});
    return VK_FALSE;
  }
};

Instance::Instance(const InstanceOptions& options)
    : log_(std::make_unique<Log>()), handle_(nullptr, createInstance(options), destroyInstance) {
  physical_ = chooseDevice(handle_, options.device);
  listen();
}

Instance::~Instance() = default;

void Instance::listen() {
  const VkDebugUtilsMessengerCreateInfoEXT info{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity =
          VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      .pfnUserCallback = Log::receive,
      .pUserData = log_.get()};
  const auto make = reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(
      vkGetInstanceProcAddr(handle_, "vkCreateDebugUtilsMessengerEXT"));
  const auto destroy = reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(
      vkGetInstanceProcAddr(handle_, "vkDestroyDebugUtilsMessengerEXT"));
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  check(make(handle_, &info, nullptr, &messenger), "create a debug messenger");
  messenger_ = {handle_, messenger, destroy};
}

std::vector<Message> Instance::takeMessages() {
  const std::lock_guard lock(log_->mutex);
  return std::exchange(log_->messages, {});
}

}  // namespace swivel::client
