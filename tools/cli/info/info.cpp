#include "tools/cli/info/info.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <filesystem>

#include "base/cache_folder.hpp"
#include "base/parallel.hpp"
#include "base/settings.hpp"
#include "jit/baseline.hpp"
#include "jit/llvm_module.hpp"
#include "tools/cli/info/diagnosis.hpp"
#include "tools/cli/info/loader_view.hpp"
#include "tools/cli/info/setting_lines.hpp"
#include "tools/lib/client/drivers.hpp"
#include "tools/lib/client/installation.hpp"

namespace swivel::info {
namespace {

constexpr double kMebibyte = 1 << 20;

void printRow(std::string_view label, std::string_view value) { fmt::print("{:16}{}\n", label, value); }

std::string describeCpuLevel() {
  if (activeIsa() == supportedIsa()) return nameOf(activeIsa());
  return fmt::format("{} (the CPU has {})", nameOf(activeIsa()), nameOf(supportedIsa()));
}

std::string describeLlvm() {
  const jit::LlvmModule& module = jit::llvmModule();
  if (module.compiler) return std::filesystem::path(module.path).lexically_normal();
  return fmt::format("none, so shaders {}: {}", jit::hasBaseline() ? "run on baseline code" : "are interpreted",
                     module.problem);
}

std::string describeCache() {
  const std::string& folder = settings().cacheFolder;
  if (folder.empty()) return "off";
  const CacheStatus status = inspectCache(folder);
  return fmt::format("{}: {} {}, {:.1f} of {:.0f} MiB{}", folder, status.entries,
                     status.entries == 1 ? "entry" : "entries", double(status.bytes) / kMebibyte,
                     double(status.capacityBytes) / kMebibyte,
                     status.problem.empty() ? "" : "; nothing is added, because " + status.problem);
}

void printDriver(const client::Installation& installation) {
  const std::vector<SettingLine> lines = reviewSettings();
  printRow("Version", SWIVEL_VERSION);
  printRow("CPU level", describeCpuLevel());
  printRow("Threads", std::to_string(workerCount()));
  printRow("LLVM module", describeLlvm());
  printRow("Cache", describeCache());
  printRow("Manifest", installation.manifest);
  printRow("Layer settings", installation.layerSettings);
  fmt::print("\n");
  for (const auto& [name, value] : lines) fmt::print("{:27} {}\n", name, value);
  fmt::print("\n");
}

void explainPresence(const Diagnosis& diagnosis, const std::string& ownManifest) {
  fmt::print("\nThe loader sees Swivel.\n");
  for (const std::string& manifest : diagnosis.soundManifests) {
    fmt::print("  - It reads {}{}.\n", manifest, isSameFile(manifest, ownManifest) ? "" : ", which is another copy's");
  }
}

void explainAbsence(const Diagnosis& diagnosis, const LoaderView& loader, const std::string& ownManifest) {
  fmt::print("\nThe loader does not see Swivel.\n");
  if (!loader.problem.empty()) fmt::print("  - No Vulkan program can run: {}.\n", loader.problem);
  for (const std::string& reason : diagnosis.reasons) fmt::print("  - {}.\n", reason);
  if (loader.problem.empty() && !diagnosis.soundManifests.empty()) {
    fmt::print(
        "  - {} and its library are in order, so the driver or a layer refused. VK_LOADER_DEBUG=all says more.\n",
        diagnosis.soundManifests.front());
    for (const std::string& error : loader.errors) fmt::print("  - The loader says: {}\n", error);
  }
  if (diagnosis.selectingHelps) fmt::print("To use this copy:\n  {}\n", client::commandToSelect(ownManifest));
}

}  // namespace

bool run() {
  const client::Installation installation = client::installation();
  printDriver(installation);
  // The loader is about to run other drivers' code, which may crash.
  std::fflush(stdout);

  const LoaderView loader = askLoader();
  printRow("Loader", loader.problem.empty() ? fmt::format("{} ({})", loader.path, loader.version) : "none");
  printRow("Devices", loader.devices.empty() ? "none" : fmt::to_string(fmt::join(loader.devices, "; ")));
  const Diagnosis diagnosis = diagnose(installation.manifest);
  if (loader.seesSwivel) {
    explainPresence(diagnosis, installation.manifest);
  } else {
    explainAbsence(diagnosis, loader, installation.manifest);
  }
  return loader.seesSwivel;
}

}  // namespace swivel::info
