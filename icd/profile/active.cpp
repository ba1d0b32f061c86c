#include "icd/profile/active.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "base/log.hpp"
#include "base/status.hpp"
#include "display/panel.hpp"
#include "icd/dispatch.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/profile/demands.hpp"

namespace swivel::icd::profile {
namespace {

// Android's surfaces always have a size.
constexpr UprightExtent kAndroidSurfaceSize{1280, 720};

// False, after saying why, if the profile is bad.
bool load(const std::string& choice) {
  try {
    std::optional<Profile> builtIn = builtInProfile(choice);
    // Never destroyed: a queue may still be working while the process exits.
    auto* profile = new Profile(builtIn ? std::move(*builtIn) : readProfile(choice));
    profile->complete(deviceProperties());
    if (profile->isAndroid()) display::panel().setDefaultSize(kAndroidSurfaceSize);
    active = profile;
    return true;
  } catch (const std::runtime_error& error) {
    const std::string message = fmt::format("cannot use the profile {}: {}", choice, error.what());
    log(LogLevel::Error, message);
    appendStatus(kErrorStatus, message);
    return false;
  }
}

bool isAllowed(const EntryPoint& entry) {
  const auto isPresent = [](const char* name) {
    const auto isNamed = [&](const auto& extension) { return std::string_view(extension.extensionName) == name; };
    return !name || active->extensions.contains(name) || std::ranges::any_of(instanceExtensions(), isNamed);
  };
  return entry.version <= active->apiVersion && std::ranges::all_of(entry.extensions, isPresent);
}

// Those that the profile has under none of their names.
std::map<std::string_view, const EntryPoint*> missingCommands() {
  std::unordered_set<PFN_vkVoidFunction> allowed;
  for (const EntryPoint& entry : entryPoints()) {
    if (isAllowed(entry)) allowed.insert(entry.function);
  }
  std::map<std::string_view, const EntryPoint*> missing;
  for (const EntryPoint& entry : entryPoints()) {
    if (!allowed.contains(entry.function)) missing.emplace(entry.name, &entry);
  }
  return missing;
}

}  // namespace

void activate() {
  static const bool isUsable = settings().profile.empty() || load(settings().profile);
  if (!isUsable) throw Failure{VK_ERROR_INITIALIZATION_FAILED};
}

// A device may give out the commands of versions that it lacks. Here that lets Swivel explain, where a phone crashes.
void checkCommand(const char* command) {
  static const auto& missing = *new auto(missingCommands());
  const auto found = missing.find(command);
  if (found == missing.end()) return;
  const EntryPoint& entry = *found->second;
  Demands(command).lacks(entry.extensions[0] ? entry.extensions[0] : describeVersion(entry.version), command,
                         "check the device's apiVersion and extensions before calling it");
}

}  // namespace swivel::icd::profile
