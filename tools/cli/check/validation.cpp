#include "tools/cli/check/validation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <fstream>
#include <map>

#include "base/text_file.hpp"
#include "tools/lib/client/installation.hpp"

namespace swivel::check {
namespace {

constexpr const char* kLayerName = "VK_LAYER_KHRONOS_validation";
constexpr size_t kMaxLogBytes = 64 << 20;
// Handles are left unwrapped, so that commands newer than the layer still work. Old layers know only `disables`.
constexpr const char* kSettings = R"(
khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG
khronos_validation.log_filename = {}
khronos_validation.report_flags = error,warn
khronos_validation.duplicate_message_limit = 1000
khronos_validation.unique_handles = false
khronos_validation.check_shaders_caching = false
khronos_validation.disables = VK_VALIDATION_FEATURE_DISABLE_UNIQUE_HANDLES_EXT,VK_VALIDATION_FEATURE_DISABLE_SHADER_VALIDATION_CACHE_EXT
)";

constexpr size_t kNowhere = std::string_view::npos;

std::string_view before(std::string_view text, std::string_view mark) { return text.substr(0, text.find(mark)); }

// Empty if the mark is not there.
std::string_view after(std::string_view text, std::string_view mark) {
  const size_t at = text.find(mark);
  return at == kNowhere ? std::string_view() : text.substr(at + mark.size());
}

std::string onOneLine(std::string_view text) {
  std::string line;
  for (const std::string_view part : split(text, '\n')) line += (line.empty() ? "" : " ") + std::string(trimmed(part));
  return std::string(trimmed(line));
}

// From the start of the text, or else from the rule's ID.
std::string commandOf(std::string_view id, std::string_view text) {
  const std::string_view source = text.starts_with("vk") ? text : after(id, "VUID-");
  const auto end = std::ranges::find_if(source, [](unsigned char letter) { return !std::isalnum(letter); });
  return std::string(source.begin(), end);
}

// `message` follows "Validation Error: [ ". The layer has had two layouts, which share these marks.
Finding findingOf(std::string_view message) {
  const std::string_view id = before(message, " ]");
  std::string_view body = after(message, "MessageID = ");
  body.remove_prefix(std::min(body.find_first_of("|\n"), body.size()));
  body = before(before(body.substr(body.empty() ? 0 : 1), "\n    Objects: "), "\nObjects: ");
  constexpr std::string_view kRule = "The Vulkan spec states: ";
  const std::string text = onOneLine(before(body, kRule));
  const std::string rule = onOneLine(before(after(body, kRule), " (http"));
  const std::string command = commandOf(id, text);
  return {.kind = "validation",
          .key = fmt::format("{} {}", id, command),
          .text = fmt::format("{}: {}", id, text),
          .fix = rule.empty() ? "see the validation layer's documentation" : "follow the specification's rule: " + rule,
          .culprit = {.name = command}};
}

// Early revisions of the rotation extensions depended on VK_KHR_swapchain. The settings file cannot filter so finely.
bool isKnownToBeFalse(const Finding& finding) {
  return finding.text.starts_with("VUID-vkCreateDevice-ppEnabledExtensionNames-01387") &&
         finding.text.find("VK_QCOM_r") != kNowhere && finding.text.find("VK_KHR_swapchain") != kNowhere;
}

}  // namespace

std::string validationLayerVersion() {
  uint32_t count = 0;
  vkEnumerateInstanceLayerProperties(&count, nullptr);
  std::vector<VkLayerProperties> layers(count);
  vkEnumerateInstanceLayerProperties(&count, layers.data());
  for (const VkLayerProperties& layer : layers) {
    if (layer.layerName != std::string_view(kLayerName)) continue;
    return fmt::format("{}.{}.{}", VK_API_VERSION_MAJOR(layer.specVersion), VK_API_VERSION_MINOR(layer.specVersion),
                       VK_API_VERSION_PATCH(layer.specVersion));
  }
  return {};
}

LayerMessages parseLayerLog(std::string_view log) {
  constexpr std::string_view kError = "Validation Error: [ ";
  LayerMessages messages;
  messages.isOutdated = log.find("is not supported by this layer") != kNowhere ||
                        log.find("structure with unknown VkStructureType (1000") != kNowhere;
  std::map<std::string, size_t> places;
  for (log = after(log, kError); !log.empty(); log = after(log, kError)) {
    Finding finding = findingOf(before(before(log, kError), "Validation Warning: [ "));
    if (isKnownToBeFalse(finding)) continue;
    const auto [place, isNew] = places.try_emplace(finding.key, messages.errors.size());
    if (isNew) {
      messages.errors.push_back(std::move(finding));
    } else {
      ++messages.errors[place->second].count;
    }
  }
  return messages;
}

ValidationLog::ValidationLog(launcher::Launch& launch) {
  std::ofstream(settingsFile_.path()) << readTextFile(client::installation().layerSettings)
                                      << fmt::format(kSettings, pipePath_.path());
  launch.settings["VK_LAYER_SETTINGS_PATH"] = settingsFile_.path();
  launch.settings["VK_INSTANCE_LAYERS"] = launcher::prepended("VK_INSTANCE_LAYERS", kLayerName);
  launch.shouldStop = [this] {
    text();
    return false;
  };
}

const std::string& ValidationLog::text() {
  const std::string added = pipe_.take();
  if (text_.size() < kMaxLogBytes) text_ += added;
  return text_;
}

}  // namespace swivel::check
