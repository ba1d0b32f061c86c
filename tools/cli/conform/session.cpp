#include "tools/cli/conform/session.hpp"

#include <fmt/core.h>

#include <chrono>

#include "tools/cli/conform/cases/symptoms.hpp"
#include "tools/lib/manifest/manifest.hpp"

namespace swivel::conform {

using namespace client;
using launcher::Channel;
using launcher::Child;
using launcher::Fields;

namespace {

// A short timeout is meant for the cases, and a driver may take longer than that to load.
constexpr double kLeastSecondsToOpen = 30;

std::string versionText(uint32_t version) {
  return fmt::format("{}.{}.{}", VK_VERSION_MAJOR(version), VK_VERSION_MINOR(version), VK_VERSION_PATCH(version));
}

// Names and values, alternating.
Fields describe(const Device& device) {
  const VkPhysicalDeviceProperties& properties = device.properties();
  std::string driver = versionText(properties.driverVersion);
  if (device.hasVersion(VK_API_VERSION_1_2)) {
    const auto names = render::propertiesOf<VkPhysicalDeviceDriverProperties>(
        device, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES);
    driver = fmt::format("{}, {}", names.driverName, names.driverInfo[0] ? names.driverInfo : driver);
  }
  Fields facts = {"Device", properties.deviceName, "Driver", driver, "Vulkan", versionText(properties.apiVersion)};
  for (const char* extension : {kCopyExtension, kPassExtension}) {
    facts.insert(facts.end(), {extension, device.hasExtension(extension) ? "offered" : "not supported"});
  }
  return facts;
}

// An answer's fields, before those of its figures.
enum Field : uint8_t { StatusField, MessageField, OutputField, SymptomField, FirstFigureField };

Fields answer(const Case& one, Fixture& fixture) {
  Result result;
  try {
    for (const char* extension : one.extensions) render::requireExtension(fixture.device, extension);
    render::require(fixture.device.hasVersion(VK_API_VERSION_1_1), "Vulkan 1.1");
    result = one.run(fixture);
  } catch (const render::Unsupported& reason) {
    result = {Status::Skipped, reason.what()};
  } catch (const VulkanError& error) {
    result = {Status::Failed, error.what()};
    if (error.result() != VK_ERROR_VALIDATION_FAILED_EXT) result.symptom = symptom::kDied;
  } catch (const std::exception& error) {
    result = {Status::Failed, error.what()};
  }
  Fields fields = {std::to_string(int(result.status)), result.message, "", result.symptom};
  for (const Message& message : fixture.device.takeMessages()) fields[OutputField] += message.text + "\n";
  for (const Figure& figure : result.figures) {
    fields.insert(fields.end(), {figure.label, figure.reference, figure.actual, figure.marks});
  }
  return fields;
}

Result resultOf(const Fields& fields) {
  Result result{.status = Status(std::stoi(fields[StatusField])),
                .message = fields[MessageField],
                .output = fields[OutputField],
                .symptom = fields[SymptomField]};
  for (size_t at = FirstFigureField; at < fields.size(); at += 4) {
    result.figures.push_back({fields[at], fields[at + 1], fields[at + 2], fields[at + 3]});
  }
  return result;
}

Result deathOf(const std::string& manner) {
  return {.status = Status::Failed, .message = "the driver " + manner, .symptom = symptom::kDied};
}

// The loader's own errors do not say what is wrong with a manifest.
std::string explain(const std::string& manifest, const char* error) {
  if (manifest.empty()) return error;
  if (std::string problem = manifest::problemWithManifest(manifest); !problem.empty()) return problem;
  if (!manifest.ends_with(".json"))
    return manifest + ": the Vulkan loader reads only manifests whose names end in .json";
  return error;
}

// The first answer is the facts, or one field that says why the device did not open.
void serve(const Channel& parent, const Cases& cases, InstanceOptions driver) {
  std::optional<Device> device;
  try {
    // The first revisions of the two extensions depend on these.
    driver.wanted = {VK_KHR_SURFACE_EXTENSION_NAME};
    DeviceOptions options{.instance = driver, .wanted = {VK_KHR_SWAPCHAIN_EXTENSION_NAME}};
    for (const Case& one : cases)
      options.wanted.insert(options.wanted.end(), one.extensions.begin(), one.extensions.end());
    device.emplace(options);
  } catch (const std::exception& error) {
    return parent.send({explain(driver.manifest, error.what())});
  }
  parent.send(describe(*device));
  Fixture fixture(*device);
  while (const std::optional<Fields> request = parent.receive()) {
    if (request->empty()) return;
    parent.send(answer(cases[std::stoul(request->front())], fixture));
  }
}

// Drivers and layers tend to print what they also send to the messenger.
std::string withoutRepeats(std::string printed, std::string_view messages) {
  const std::string original = printed;
  for (size_t end = 0; (end = messages.find('\n')) != std::string_view::npos; messages.remove_prefix(end + 1)) {
    if (original.find(messages.substr(0, end)) == std::string::npos) printed += messages.substr(0, end + 1);
  }
  return printed;
}

}  // namespace

Session::Session(const Cases& cases, InstanceOptions driver, double timeout)
    : cases_(cases), driver_(std::move(driver)), timeout_(timeout) {
  start();
}

void Session::start() {
  child_.emplace([&](const Channel& parent) { serve(parent, cases_, driver_); });
  Fields fields;
  try {
    fields = child_->receive(std::max(timeout_, kLeastSecondsToOpen));
  } catch (const Child::Lost& lost) {
    fields = {fmt::format("the driver {} before any case", lost.what())};
  }
  if (fields.size() == 1) {
    std::string reason = fields[0] + "\n" + child_->takeOutput();
    reason.erase(reason.find_last_not_of('\n') + 1);
    child_.reset();
    throw std::runtime_error(reason);
  }
  facts_.clear();
  for (size_t at = 0; at < fields.size(); at += 2) facts_.push_back({fields[at], fields[at + 1]});
}

Result Session::run(size_t index) {
  try {
    if (!child_) start();
  } catch (const std::runtime_error& error) {
    return deathOf(fmt::format("did not start again: {}", error.what()));
  }
  const auto began = std::chrono::steady_clock::now();
  Result result;
  try {
    child_->channel().send({std::to_string(index)});
    result = resultOf(child_->receive(timeout_));
  } catch (const Child::Lost& lost) {
    result = deathOf(lost.what());
  }
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  result.output = withoutRepeats(child_->takeOutput(), result.output);
  if (result.symptom == symptom::kDied) child_.reset();
  return result;
}

}  // namespace swivel::conform
