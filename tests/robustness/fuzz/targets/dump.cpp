// The input is a dump's manifest, or a PNG for `swivel diff`.
#include "dump/host_image.hpp"
#include "dump/manifest.hpp"
#include "tests/robustness/fuzz/targets/targets.hpp"
#include "tools/cli/diff/picture_file.hpp"

namespace swivel::fuzz {
namespace {

constexpr NativeExtent kSeedExtent{5, 3};
constexpr uint64_t kMostDecodedBytes = 1024;

dump::HostImage pictureOf(VkFormat format, NativeExtent extent, std::string_view filling) {
  dump::HostImage picture = dump::HostImage::blank(format, extent);
  for (size_t i = 0; i < picture.bytes.size(); ++i) picture.bytes[i] = std::byte(filling[i * 7 % filling.size()]);
  return picture;
}

std::string manifestOf(const dump::Output& output, dump::Status status) {
  const dump::Entry draw{.number = 1,
                         .draw = 2,
                         .frame = 1,
                         .command = "vkCmdDraw",
                         .subpass = 0,
                         .labels = {"sky"},
                         .shaders = {{"vertex", "main", {{1, "ff"}}, "a.spv", "a.spvasm", "a.vert"}},
                         .outputs = {output}};
  const dump::Entry pass{
      .number = 1, .frame = 1, .command = "pass", .drawLabels = {"sky"}, .firstDraw = 1, .lastDraw = 2};
  return dump::manifestHead() + dump::manifestEntry(draw) + "," + dump::manifestEntry(pass) +
         dump::manifestTail(status, "the disk is full");
}

std::vector<std::string> seeds() {
  dump::Output output{.name = "out", .bufferOffset = 4, .descriptor = {{}}, .bytes = 9, .hash = "0", .file = "out.bin"};
  std::vector<std::string> inputs{manifestOf(output, dump::Status::Stopped)};
  output.region = NativeRect::of({1, 1}, kSeedExtent);
  output.whole = {8, 8};
  for (const VkFormat format : {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R16G16_SFLOAT, VK_FORMAT_D32_SFLOAT,
                                VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, VK_FORMAT_R32_SINT, VK_FORMAT_BC7_UNORM_BLOCK,
                                VK_FORMAT_BC6H_SFLOAT_BLOCK, VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK}) {
    output.format = format;
    output.bytes = dump::Rows::of(format, kSeedExtent).total();
    inputs.push_back(manifestOf(output, dump::Status::Complete));
  }
  const std::vector<std::byte> png = dump::previewOf(pictureOf(VK_FORMAT_R8G8B8A8_UNORM, kSeedExtent, "colours"));
  inputs.emplace_back(reinterpret_cast<const char*>(png.data()), png.size());
  return inputs;
}

void readEveryTexel(const dump::HostImage& picture) {
  expect(picture.bytes.size() == dump::Rows::of(picture.format->format, picture.extent).total(), "a picture is whole");
  if (picture.bytes.size() > kMostDecodedBytes || !dump::isReadable(*picture.format)) return;
  const dump::HostImage texels = dump::readable(picture);
  dump::forEachPoint(texels.extent, [&](NativePoint at) { texels.levels(at); });
}

// The input's own bytes stand in for the file's.
void use(const dump::Output& output, std::string_view input) {
  expect(output.file.find('/') == std::string::npos && !output.file.starts_with('.'), "a file is in the dump's folder");
  expect(dump::printable(output.name).find('\x1b') == std::string::npos, "a name is safe to print");
  if (!output.isPicture() || output.bytes > kMostDecodedBytes) return;
  const dump::HostImage picture = pictureOf(output.format, {output.region.width(), output.region.height()}, input);
  expect(picture.bytes.size() == output.bytes, "a file is as large as its picture");
  readEveryTexel(picture);
}

bool run(std::string_view input) {
  const auto bytes = std::as_bytes(std::span(input));
  dump::Manifest manifest;
  try {
    if (input.starts_with("\x89PNG\r\n\x1a\n")) {
      readEveryTexel(diff::decodePng(bytes));
    } else {
      manifest = dump::parseManifest(input);
    }
  } catch (const std::runtime_error&) {
    return false;
  }
  for (const dump::Entry& entry : manifest.entries) {
    for (const dump::Output& output : entry.outputs) use(output, input);
  }
  return true;
}

}  // namespace

Target dumpTarget() { return {"dump", seeds, run}; }

}  // namespace swivel::fuzz
