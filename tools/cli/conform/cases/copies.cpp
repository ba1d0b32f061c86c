// Copies between buffers and images. They leave nothing open, so every byte of the destination must be the model's.
#include "tools/cli/conform/cases/case.hpp"
#include "tools/cli/conform/cases/comparison.hpp"
#include "tools/lib/scenes/transfers/copy.hpp"

namespace swivel::conform {

using namespace transfers;

namespace {

constexpr VkRect2D kInterior = {{5, 3}, {26, 15}};

// The regions' degrees are added to the case's.
struct NamedCopy {
  std::string name;
  Copy copy;
};

std::vector<NamedCopy> copies() {
  const Surface plain;
  std::vector<NamedCopy> list = {
      {"whole_image", {plain, {{{{}, plain.extent}}}}},
      {"interior", {plain, {{kInterior}}}},
      {"one_texel", {plain, {{{{9, 4}, {1, 1}}}}}},
      {"one_row", {plain, {{{{2, 7}, {31, 1}}}}}},
      {"one_column", {plain, {{{{11, 2}, {1, 19}}}}}},
      {"row_length", {plain, {{.area = kInterior, .padding = {6, 0}}}}},
      {"buffer_offset", {plain, {{.area = kInterior, .gap = 3}}}},
      {"layers", {{.layers = 4}, {{.area = kInterior, .firstLayer = 1, .layers = 2}}}},
      {"image_height", {{.layers = 2}, {{.area = kInterior, .layers = 2, .padding = {3, 5}}}}},
      {"mip_level", {{.level = 2}, {{kInterior}}}},
      {"linear_tiling", {{.tiling = VK_IMAGE_TILING_LINEAR}, {{kInterior}}}},
      {"large", {{.extent = {301, 173}}, {{{{3, 2}, {295, 169}}}}}},
      {"mixed_regions", {plain, {{{{2, 2}, {14, 9}}, 0}, {{{19, 3}, {15, 7}}, 90}, {{{7, 13}, {21, 8}}, 180}}}},
  };
  for (const Layout& layout : texelLayouts()) {
    list.push_back({std::string("format_") + layout.name, {{layout.format, layout.aspect}, {{kInterior}}}});
  }
  return list;
}

void add(const CaseGroup& group, const NamedCopy& named, Outcome (*attempt)(const client::Device&, const Copy&),
         const char* destination) {
  group.add(named.name, client::kRotations, [=](Fixture& fixture, int degrees) {
    Copy copy = named.copy;
    for (CopyRegion& region : copy.regions) region.degrees = (region.degrees + degrees) % 360;
    const Outcome outcome = attempt(fixture.device, copy);
    return expectSameBytes(outcome.expected, outcome.actual, destination);
  });
}

}  // namespace

void addCopyCases(Cases& cases) {
  const CaseGroup uploads{
      cases, "copy.upload", kCopyExtension,
      "A buffer is upright, and its texels land in the image rotated clockwise around the corner imageOffset."};
  const CaseGroup readbacks{cases, "copy.readback", kCopyExtension,
                            "A copy to a buffer addresses the image as an upload does, and writes nothing else."};
  const CaseGroup trips{cases, "copy.round_trip", kCopyExtension,
                        "The same transform on the way back undoes the rotation."};
  const std::vector<NamedCopy> list = copies();
  for (const NamedCopy& named : list) add(uploads, named, tryUpload, "the image");
  for (const NamedCopy& named : list) add(readbacks, named, tryReadback, "the buffer");
  for (const NamedCopy& named : std::span(list).first(2)) add(trips, named, tryRoundTrip, "the second buffer");
}

}  // namespace swivel::conform
