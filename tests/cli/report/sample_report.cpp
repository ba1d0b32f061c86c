// `sample-report FILE [noise]` writes a comparison of 1,000 commands, whose contents report_test.py knows.
// With `noise`, the first commands have more pictures than a page has room for.
#include <cmath>
#include <cstring>
#include <random>

#include "tools/lib/reports/inspection.hpp"
#include "tools/lib/reports/reports.hpp"

namespace {

using namespace swivel;
using namespace swivel::reports;

constexpr const char* kMarkup = "</script><img src=x onerror=\"document.title='run'\"><!-- &amp; \xff";

template <typename Texel>
void put(dump::HostImage& picture, NativePoint at, Texel texel) {
  std::memcpy(&picture.bytes[(size_t(at.y) * picture.extent.width + at.x) * sizeof texel], &texel, sizeof texel);
}

// Red follows x and green y. One pixel's blue is wrong, and another's red is a step off.
ComparedOutput colorOutput() {
  constexpr NativeExtent kSize{1920, 1080};
  const auto texelAt = [](NativePoint at) { return 0xFF000040U | uint32_t(at.x / 8 << 16 | at.y / 8 << 8); };
  PicturePair pair{.reference = dump::HostImage::blank(VK_FORMAT_B8G8R8A8_UNORM, kSize), .origin = {100, 200}};
  dump::forEachPoint(kSize, [&](NativePoint at) { put(pair.reference, at, texelAt(at)); });
  pair.actual = pair.reference;
  pair.marks.resize(size_t(kSize.width) * kSize.height);
  put(pair.actual, {801, 403}, texelAt({801, 403}) + 0x80);
  pair.marks[403 * kSize.width + 801] = Mark::Wrong;
  put(pair.actual, {16, 8}, texelAt({16, 8}) + 0x10000);
  pair.marks[8 * kSize.width + 16] = Mark::Allowed;
  return {"color0",
          "1920x1080 B8G8R8A8_UNORM",
          Outcome::Different,
          1,
          NativePoint{901, 603},
          {{"rounding", 1, 1}},
          {"1 pixel differs"},
          pair};
}

template <typename Texel>
ComparedOutput texelOutput(const char* name, VkFormat format, Texel reference, Texel actual) {
  PicturePair pair{dump::HostImage::blank(format, {2, 1}), dump::HostImage::blank(format, {2, 1})};
  put(pair.reference, {1, 0}, reference);
  put(pair.actual, {1, 0}, actual);
  return {.name = name, .outcome = Outcome::Different, .pictures = pair};
}

std::vector<ComparedOutput> formatOutputs() {
  using Floats = std::array<float, 4>;
  using Shorts = std::array<int16_t, 2>;
  ComparedOutput sizes = texelOutput<uint8_t>("sizes", VK_FORMAT_R8_UNORM, 1, 2);
  sizes.pictures->actual.extent = {1, 2};
  return {texelOutput<Floats>("floats", VK_FORMAT_R32G32B32A32_SFLOAT, {0.1F, -0.0F, 1e30F, 1},
                              {std::nextafter(0.1F, 1.0F), NAN, -INFINITY, 1}),
          texelOutput<uint16_t>("half", VK_FORMAT_R16_SFLOAT, 0x3C00, 0xC100),
          texelOutput<uint32_t>("depth", VK_FORMAT_X8_D24_UNORM_PACK32, 0xFFFFFE, 0xFFFFFF),
          texelOutput<uint32_t>("unsigned", VK_FORMAT_R32_UINT, 0xFFFFFFFF, 0xFFFFFFFD),
          texelOutput<Shorts>("signed", VK_FORMAT_R16G16_SINT, {-32768, 7}, {32767, 7}),
          texelOutput<int8_t>("snorm", VK_FORMAT_R8_SNORM, -127, 127),
          texelOutput<uint16_t>("packed", VK_FORMAT_R5G6B5_UNORM_PACK16, 0xF800, 0x07E0),
          sizes};
}

ComparedOutput noiseOutput(uint32_t seed) {
  std::mt19937 random(seed);
  PicturePair pair{dump::HostImage::blank(VK_FORMAT_R8G8B8A8_UNORM, {1920, 1080})};
  dump::forEachPoint(pair.reference.extent, [&](NativePoint at) { put(pair.reference, at, uint32_t(random())); });
  pair.actual = pair.reference;
  return {.name = "color0", .pictures = pair};
}

}  // namespace

int main(int count, char** arguments) {
  if (count < 2) return 2;
  Inspection run{.command = "swivel compare", .facts = {{"Actual", kMarkup}}, .summary = "Draw 7 differs."};
  for (int number = 1; number <= 1000; ++number) {
    run.commands.push_back({.number = number,
                            .frame = (number + 9) / 10,
                            .name = "vkCmdBeginRenderPass",
                            .labels = {"scene", number % 10 == 5 ? "shadows" : "opaque"},
                            .outcome = number < 600 ? Outcome::Same : Outcome::NotJudged});
    if (count > 2 && number <= 5) run.commands.back().outputs = {noiseOutput(number)};
  }
  ComparedCommand& draw = run.commands[*(run.firstDifference = 599)];
  draw.draw = 7;
  draw.name = "vkCmdDraw";
  draw.labels = {"scene", kMarkup};
  draw.outcome = Outcome::Different;
  draw.outputs = {colorOutput()};
  draw.shaders = {{"frag", "GLSL", std::string("void main() {}\r\n// ") + kMarkup}};
  draw.traces = {{{116, 208}, "History of native pixel (116, 208)"}};
  draw.traceCommand = "swivel trace --native --pixel X,Y -- app X,Y";
  run.commands[899].outcome = Outcome::Different;
  run.commands[899].outputs = formatOutputs();
  writeReport(arguments[1], htmlReport(run));
}
