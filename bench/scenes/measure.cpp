#include "bench/scenes/measure.hpp"

#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <cctype>
#include <ctime>
#include <thread>

#include "bench/scenes/scene.hpp"
#include "tools/lib/client/drivers.hpp"

namespace swivel::bench {
namespace {

struct Entry {
  std::string_view name;
  // Null for the one that only opens a device.
  SceneFactory* make;
  std::string_view description;
  // Those that the client does not enable by itself.
  std::array<const char*, 4> extensions = {};
  // The scene draws the same picture without these.
  std::array<const char*, 1> wanted = {};
};

template <auto make, uint32_t count>
std::unique_ptr<Scene> counted(const Setup& setup) {
  return make(setup, count);
}

constexpr Entry kScenes[] = {
    {"blend", makeBlend, "eight blended full-screen layers"},
    {"trilinear", makeTrilinear, "four trilinear samples a pixel on a perspective plane"},
    {"mesh", makeMesh, "500,000 indexed triangles with depth and four lights"},
    {"multisample", makeMultisample, "250,000 such triangles with 4 samples and a resolve"},
    {"overdraw", makeOverdraw, "four opaque, textured and lit layers, back to front"},
    {"raymarch", makeRayMarch, "a divergent loop of up to 48 steps, at 960x540"},
    {"sprites", makeSprites, "5,000 small textured, blended draws with push constants"},
    {"matrix", makeMatrixProduct, "a 384x384 matrix product with shared memory and barriers"},
    {"compute-derivatives",
     makeComputeDerivatives,
     "a compute shader's implicit levels of detail and bump mapping",
     {VK_KHR_COMPUTE_SHADER_DERIVATIVES_EXTENSION_NAME}},
    {"subgroup-rotate",
     makeSubgroupRotate,
     "rotations in a divergent loop that reconverges maximally",
     {VK_KHR_SHADER_SUBGROUP_ROTATE_EXTENSION_NAME, VK_KHR_SHADER_MAXIMAL_RECONVERGENCE_EXTENSION_NAME}},
    {"untyped-pointers",
     makeUntypedPointers,
     "a filter that reads one buffer as two types",
     {VK_KHR_SHADER_UNTYPED_POINTERS_EXTENSION_NAME}},
    {"descriptor-buffer",
     makeDescriptorBuffer,
     "1,600 materials of five textures, in a descriptor buffer",
     {VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME}},
    {"cubic", makeCubic, "a texture enlarged by a cubic filter", {VK_EXT_FILTER_CUBIC_EXTENSION_NAME}},
    {"pipeline", makeNewPipeline, "a never-seen pipeline: create, draw 64x64, read back"},
    {"startup", nullptr, "from vkCreateInstance to a first completed submission"},
    {"shadow", makeShadow, "a 2048x2048 shadow map with 3x3 percentage-closer filtering"},
    {"deferred", makeDeferred, "a float G-buffer, 16 lights, bloom and tone mapping"},
    {"material", makeMaterial, "physically based spheres with a cube map and BC1 textures"},
    {"local-read",
     makeLocalRead,
     "a G-buffer and four lights in one dynamic rendering instance",
     {VK_KHR_DYNAMIC_RENDERING_LOCAL_READ_EXTENSION_NAME}},
    {"programmable-blend",
     makeProgrammableBlend,
     "eight layers that a shader blends, by ordered attachment access",
     {VK_EXT_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_EXTENSION_NAME}},
    {"advanced-blend",
     makeAdvancedBlend,
     "eight layers of multiply, screen, soft light and hue",
     {VK_EXT_BLEND_OPERATION_ADVANCED_EXTENSION_NAME}},
    {"interlock",
     makeInterlock,
     "order-independent transparency with four sorted layers a pixel",
     {VK_EXT_FRAGMENT_SHADER_INTERLOCK_EXTENSION_NAME}},
    {"single-sampled",
     makeSingleSampled,
     "50,000 lit triangles with 4 samples, to single-sampled images",
     {VK_EXT_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_EXTENSION_NAME}},
    {"nested",
     makeNested,
     "4,000 sprites in 1,000 nested command buffers",
     {VK_EXT_NESTED_COMMAND_BUFFER_EXTENSION_NAME}},
    {"shader-resolve",
     makeShaderResolve,
     "50,000 lit triangles with 4 float samples, tone mapped as they resolve",
     {},
     {VK_EXT_CUSTOM_RESOLVE_EXTENSION_NAME}},
    {"density-map",
     makeFoveated,
     "50,000 lit triangles, with coarser fragments away from the centre",
     {VK_EXT_FRAGMENT_DENSITY_MAP_EXTENSION_NAME}},
    {"materials-150", counted<makeMaterials, 150>, "one pipeline, and 150 materials of five assorted textures"},
    {"materials-1000", counted<makeMaterials, 1'000>, "1,000 of them"},
    {"materials-10000", counted<makeMaterials, 10'000>, "10,000 of them"},
    {"pipelines-400", counted<makePipelines, 400>, "400 textured pipelines, drawn in turn"},
    {"pipelines-5000", counted<makePipelines, 5'000>, "5,000 of them"},
    {"pipelines-20000", counted<makePipelines, 20'000>, "20,000 of them"},
    {"libraries",
     makeLinking,
     "400 pipelines, each linked from libraries and drawn once",
     {VK_KHR_PIPELINE_LIBRARY_EXTENSION_NAME, VK_EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION_NAME}},
    {"shader-objects",
     makeShaderObjects,
     "5,000 small draws that each switch both shader objects",
     {VK_EXT_SHADER_OBJECT_EXTENSION_NAME}},
};

DeviceOptions optionsFor(const Entry& entry, const std::string& driver) {
  return {.instance = {.manifest = findManifest(driver)},
          .extensions = {entry.extensions.begin(), std::ranges::find(entry.extensions, nullptr)},
          .wanted = {entry.wanted.begin(), std::ranges::find(entry.wanted, nullptr)}};
}

// Null if the driver lacks one of the scene's extensions.
std::unique_ptr<Device> openIfSupported(const Entry& entry, const std::string& driver) {
  try {
    return std::make_unique<Device>(optionsFor(entry, driver));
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

std::vector<Frame> runFrames(Scene& scene, double seconds) {
  constexpr size_t kFewestFrames = 4;
  std::vector<Frame> frames;
  const double origin = milliseconds();
  while (frames.size() < kFewestFrames || milliseconds() - origin < seconds * 1e3) {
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
std::string comparisonFields(const Entry& entry, const Request& request, const Picture& picture) {
  const std::unique_ptr<Device> peer = openIfSupported(entry, request.peer);
  if (!peer) return {};
  const std::unique_ptr<Scene> scene = entry.make({*peer, 0, request.scale});
  scene->frame();
  const Difference difference = compare(picture, scene->picture(), 16);
  const double share = double(difference.texels) / (double(picture.width) * picture.height);
  return fmt::format(R"(, "mean_difference": {:.3f}, "outliers": {:.5f}, "matches": {})", difference.mean, share,
                     difference.mean <= 1.5 && share <= 0.01);
}

std::string sceneFields(const Entry& entry, const Request& request, const Device& device) {
  if (request.degrees != 0 && !device.hasExtension(VK_QCOM_RENDER_PASS_TRANSFORM_EXTENSION_NAME)) {
    throw std::runtime_error(request.driver + " cannot rotate a render pass");
  }
  const std::unique_ptr<Scene> scene = entry.make({device, request.degrees, request.scale});
  std::string fields = timingFields(runFrames(*scene, request.seconds));
  if (request.idle) fields += idleField();
  const Picture picture = scene->picture();
  const std::string_view bytes(reinterpret_cast<const char*>(picture.bytes.data()), picture.bytes.size());
  fields += fmt::format(R"(, "digest": "{:016x}")", std::hash<std::string_view>()(bytes));
  if (!request.picturePath.empty()) writePng(request.picturePath, picture);
  if (!request.peer.empty()) fields += comparisonFields(entry, request, picture);
  return fields;
}

}  // namespace

void printScenes() {
  for (const Entry& entry : kScenes) {
    // A peer takes minutes over the first frame of a counted scene.
    const bool isCounted = std::isdigit(entry.name.back()) != 0;
    const char* group = entry.extensions[0] || entry.wanted[0] ? "extensions" : isCounted ? "counts" : "frames";
    fmt::print("{}\t{}\t{}\n", entry.name, group, entry.description);
  }
}

void measure(const Request& request) {
  const Entry* entry = std::ranges::find(kScenes, request.scene, &Entry::name);
  if (entry == std::end(kScenes)) throw std::runtime_error("there is no scene '" + request.scene + "': see --list");

  const double start = milliseconds();
  const double cpuStart = milliseconds(CLOCK_PROCESS_CPUTIME_ID);
  const std::unique_ptr<Device> opened = openIfSupported(*entry, request.driver);
  if (!opened) return fmt::print("{{\"unsupported\": true}}\n");
  Device& device = *opened;
  device.run([](VkCommandBuffer) {});
  const Frame startUp{0, milliseconds() - start, milliseconds(CLOCK_PROCESS_CPUTIME_ID) - cpuStart};
  const std::string fields = entry->make ? sceneFields(*entry, request, device) : timingFields({startUp});
  fmt::print("{{{}, \"done_at_ms\": {:.3f}}}\n", fields, milliseconds());
  for (const Message& message : device.takeMessages()) fmt::print(stderr, "{}\n", message.text);
}

}  // namespace swivel::bench
