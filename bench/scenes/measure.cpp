#include "bench/scenes/measure.hpp"

#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <ctime>
#include <thread>

#include "bench/scenes/catalogue.hpp"
#include "tools/lib/client/drivers.hpp"

namespace swivel::bench {
namespace {

DeviceOptions optionsFor(const Entry& entry, const std::string& driver) {
  return {.instance = {.manifest = driver.empty() ? "" : findManifest(driver)},
          .extensions = {entry.extensions.begin(), std::ranges::find(entry.extensions, nullptr)},
          .wanted = {entry.wanted.begin(), std::ranges::find(entry.wanted, nullptr)}};
}

// Null if the driver lacks one of the scene's extensions, its format or its feature.
std::unique_ptr<Device> openIfSupported(const Entry& entry, const std::string& driver) {
  try {
    auto device = std::make_unique<Device>(optionsFor(entry, driver));
    if (entry.format != VK_FORMAT_UNDEFINED && device->formatFeatures(entry.format) == 0) return nullptr;
    if (entry.feature && !(device->features().*entry.feature)) return nullptr;
    return device;
  } catch (const VulkanError& error) {
    if (error.result() != VK_ERROR_EXTENSION_NOT_PRESENT) throw;
    return nullptr;
  }
}

double milliseconds(clockid_t clock = CLOCK_MONOTONIC) {
  timespec now{};
  clock_gettime(clock, &now);
  return double(now.tv_sec) * 1e3 + double(now.tv_nsec) / 1e6;
}

// In milliseconds. `start` counts from the start of the first frame.
struct Frame {
  double start;
  double duration;
  double cpu;
};

std::vector<Frame> runFrames(Scene& scene, size_t fewest, double seconds) {
  std::vector<Frame> frames;
  const double origin = milliseconds();
  while (frames.size() < fewest || milliseconds() - origin < seconds * 1e3) {
    const double start = milliseconds();
    const double cpuStart = milliseconds(CLOCK_PROCESS_CPUTIME_ID);
    scene.frame();
    frames.push_back({start - origin, milliseconds() - start, milliseconds(CLOCK_PROCESS_CPUTIME_ID) - cpuStart});
  }
  return frames;
}

// The first third of the frames is warm-up.
double steadyMedian(std::vector<Frame> frames, double Frame::* figure) {
  const std::span steady = std::span(frames).subspan(frames.size() / 3);
  std::ranges::sort(steady, {}, figure);
  return steady[steady.size() / 2].*figure;
}

std::string timingFields(const std::vector<Frame>& frames) {
  const double median = steadyMedian(frames, &Frame::duration);
  const auto settled =
      std::ranges::find_if(frames, [&](const Frame& frame) { return frame.duration <= 1.25 * median; });
  double slowest = 0;
  for (const Frame& frame : std::span(frames).subspan(1)) slowest = std::max(slowest, frame.duration);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return fmt::format(
      R"("ms": {:.3f}, "cpu_ms": {:.3f}, "first_ms": {:.3f}, "slowest_ms": {:.3f}, "settle_ms": {:.1f}, "peak_mb": {})",
      median, steadyMedian(frames, &Frame::cpu), frames.front().duration, slowest, settled->start,
      usage.ru_maxrss / 1024);
}

// The CPU time of half a second in which nothing is submitted, once compiles have had as long to finish.
std::string idleField() {
  constexpr std::chrono::milliseconds kPause{500};
  std::this_thread::sleep_for(kPause);
  const double start = milliseconds(CLOCK_PROCESS_CPUTIME_ID);
  std::this_thread::sleep_for(kPause);
  return fmt::format(R"(, "idle_ms": {:.3f})", milliseconds(CLOCK_PROCESS_CPUTIME_ID) - start);
}

// Drivers differ in rounding, in level-of-detail estimates and at a few edges, and in nothing else.
std::string comparisonFields(const Row& row, const Request& request, const Picture& picture) {
  const std::unique_ptr<Device> peer = openIfSupported(row.entry, request.peer);
  if (!peer) return {};
  const std::unique_ptr<Scene> scene = row.entry.make({*peer, 0, request.scale, row.small});
  scene->frame();
  const Difference difference = compare(picture, scene->picture(), 16);
  const double share = double(difference.texels) / (double(picture.width) * picture.height);
  return fmt::format(R"(, "mean_difference": {:.3f}, "outliers": {:.5f}, "matches": {})", difference.mean, share,
                     difference.mean <= 1.5 && share <= 0.01);
}

std::string sceneFields(const Row& row, const Request& request, const Device& device) {
  if (request.degrees != 0 && !device.hasExtension(VK_QCOM_RENDER_PASS_TRANSFORM_EXTENSION_NAME)) {
    throw std::runtime_error(request.driver + " cannot rotate a render pass");
  }
  const std::unique_ptr<Scene> scene = row.entry.make({device, request.degrees, request.scale, row.small});
  std::string fields = timingFields(runFrames(*scene, request.frames, request.seconds));
  if (request.idle) fields += idleField();
  const Picture picture = scene->picture();
  const std::string_view bytes(reinterpret_cast<const char*>(picture.bytes.data()), picture.bytes.size());
  fields += fmt::format(R"(, "digest": "{:016x}")", std::hash<std::string_view>()(bytes));
  if (!request.picturePath.empty()) writePng(request.picturePath, picture);
  if (!request.peer.empty()) fields += comparisonFields(row, request, picture);
  return fields;
}

}  // namespace

void printScenes() {
  for (const Row& row : catalogue()) fmt::print("{}\t{}\t{}\n", row.name, row.table, row.entry.description);
}

void measure(const Request& request) {
  const std::vector<Row> rows = catalogue();
  const auto row = std::ranges::find(rows, request.scene, &Row::name);
  if (row == rows.end()) throw std::runtime_error("there is no scene '" + request.scene + "': see --list");

  const double start = milliseconds();
  const double cpuStart = milliseconds(CLOCK_PROCESS_CPUTIME_ID);
  const std::unique_ptr<Device> opened = openIfSupported(row->entry, request.driver);
  if (!opened) return fmt::print("{{\"unsupported\": true}}\n");
  Device& device = *opened;
  device.run([](VkCommandBuffer) {});
  const Frame startUp{0, milliseconds() - start, milliseconds(CLOCK_PROCESS_CPUTIME_ID) - cpuStart};
  const std::string fields = row->entry.make ? sceneFields(*row, request, device) : timingFields({startUp});
  fmt::print("{{{}, \"done_at_ms\": {:.3f}}}\n", fields, milliseconds());
  for (const Message& message : device.takeMessages()) fmt::print(stderr, "{}\n", message.text);
}

}  // namespace swivel::bench
