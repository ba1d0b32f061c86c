#include "tools/cli/diff/subject.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "tools/cli/diff/custom_format.hpp"

namespace swivel::diff {
namespace {

using dump::printable;

dump::HostImage toUpright(const dump::HostImage& native, Rotation rotation) {
  const UprightExtent frame = rotation.toUpright(native.extent);
  dump::HostImage upright = dump::HostImage::blank(native.format->format, {frame.width, frame.height});
  std::byte* next = upright.bytes.data();
  dump::forEachPoint(upright.extent, [&](NativePoint at) {
    next = std::copy_n(native.texel(rotation.texelToNative({at.x, at.y}, frame)), native.format->blockBytes, next);
  });
  return upright;
}

std::string lettersAndDigitsOf(std::string_view name) {
  std::string text;
  for (const char letter : name) {
    if (std::isalnum(uint8_t(letter))) text += char(std::tolower(uint8_t(letter)));
  }
  return text.starts_with("colour") ? text.erase(std::string_view("colo").size(), 1) : text;
}

const dump::Output* selectedOutput(const dump::Entry& entry, const Selection& selection, bool needsPicture) {
  const auto found = std::ranges::find_if(entry.outputs, [&](const dump::Output& output) {
    return isSelected(output.name, selection) && (output.isPicture() || !needsPicture);
  });
  return found != entry.outputs.end() ? &*found : nullptr;
}

// Why nothing is selected, and what could be.
std::string explainAbsence(const dump::Reader& dump, const Selection& selection) {
  const std::vector<dump::Entry>& entries = dump.manifest().entries;
  if (entries.empty()) return "it holds no commands";
  const auto last =
      std::find_if(entries.rbegin(), entries.rend(), [&](auto& entry) { return isSelected(entry, selection); });
  if (last == entries.rend()) {
    return fmt::format("it holds no such {}; it has commands {} to {}, of frames {} to {}{}",
                       selection.draw      ? "draw"
                       : selection.command ? "command"
                                           : "frame",
                       entries.front().number, entries.back().number, entries.front().frame, entries.back().frame,
                       selection.draw ? ", and only the draws that swivel run --draws asked for" : "");
  }
  std::string names;
  for (const dump::Output& output : last->outputs) names += (names.empty() ? "" : ", ") + printable(output.name);
  return fmt::format("{} wrote {}", describe(*last),
                     names.empty() ? "nothing" : fmt::format("no \"{}\", but {}", printable(selection.image), names));
}

}  // namespace

std::string describe(const dump::Entry& entry) {
  return fmt::format("{}command {} ({}, frame {}{})", entry.draw != 0 ? fmt::format("draw {} of ", entry.draw) : "",
                     entry.number, printable(entry.command), entry.frame,
                     entry.labels.empty() ? "" : fmt::format(", \"{}\"", printable(entry.labels)));
}

std::string describe(const dump::HostImage& picture) {
  if (!picture.format) return fmt::format("{} bytes", picture.bytes.size());
  return fmt::format("{}x{} {}", picture.extent.width, picture.extent.height, nameOf(*picture.format));
}

bool hasPixels(const dump::HostImage& picture) { return picture.format && dump::isReadable(*picture.format); }

const dump::Entry* findEntry(const dump::Reader& dump, std::pair<int64_t, int64_t> order) {
  const std::vector<dump::Entry>& entries = dump.manifest().entries;
  const auto found = std::ranges::lower_bound(entries, order, {}, &dump::Entry::order);
  return found != entries.end() && found->order() == order ? &*found : nullptr;
}

const dump::Output* findOutput(const dump::Entry& entry, const std::string& name) {
  const auto found = std::ranges::find(entry.outputs, name, &dump::Output::name);
  return found != entry.outputs.end() ? &*found : nullptr;
}

bool hasSameShape(const dump::Output& a, const dump::Output& b) {
  return a.format == b.format && a.bytes == b.bytes && a.region == b.region;
}

const dump::Output* counterpartIn(const dump::Reader& dump, const dump::Entry& entry, const dump::Output& output) {
  const dump::Entry* twin = findEntry(dump, entry.order());
  const dump::Output* own = twin && twin->command == entry.command ? findOutput(*twin, output.name) : nullptr;
  return own && hasSameShape(*own, output) && own->transform == output.transform ? own : nullptr;
}

dump::HostImage pictureOf(const dump::Reader& dump, const dump::Output& output) {
  return {.format = output.isPicture() ? &image::formatInfo(output.format) : nullptr,
          .extent = {output.region.width(), output.region.height()},
          .bytes = dump.contentsOf(output)};
}

bool isPartOf(std::string_view outputName, std::string_view name) {
  const std::string wanted = lettersAndDigitsOf(name);
  std::string prefix;
  for (const char letter : outputName) {
    if (letter == '-' && prefix == wanted) return true;
    prefix += lettersAndDigitsOf({&letter, 1});
  }
  return prefix == wanted;
}

bool isSelected(const dump::Entry& entry, const Selection& selection) {
  const auto allows = [](int64_t wanted, int64_t number) { return wanted == 0 || wanted == number; };
  return allows(selection.frame, entry.frame) && allows(selection.command, entry.number) &&
         allows(selection.draw, entry.draw);
}

bool isSelected(std::string_view outputName, const Selection& selection) {
  return selection.image.empty() || lettersAndDigitsOf(outputName) == lettersAndDigitsOf(selection.image);
}

Subject subjectOf(const dump::Reader& dump, const dump::Entry& entry, const dump::Output& output, bool upright) {
  Subject subject{
      .title = fmt::format("{}, {} of {}", printable(dump.folder()), printable(output.name), describe(entry)),
      .picture = pictureOf(dump, output),
      .entry = &entry,
      .output = &output};
  if (dump::hashOf(subject.picture.bytes) != output.hash) {
    fmt::print(
        stderr,
        "swivel: {} in {} does not match the manifest's hash, so it was changed or damaged; comparing it as it is\n",
        printable(output.file), printable(dump.folder()));
  }
  // A buffer is upright already.
  if (upright && output.isPicture() && !output.bufferOffset && subject.picture.format->blockWidth == 1) {
    subject.undone = output.transform;
    if (!subject.undone.isIdentity()) subject.picture = toUpright(subject.picture, subject.undone);
  }
  return subject;
}

Subject selectedSubject(const dump::Reader& dump, const Selection& selection, bool upright) {
  const std::vector<dump::Entry>& entries = dump.manifest().entries;
  for (const bool needsPicture : {true, false}) {
    for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry) {
      const dump::Output* output =
          isSelected(*entry, selection) ? selectedOutput(*entry, selection, needsPicture) : nullptr;
      if (output) return subjectOf(dump, *entry, *output, upright);
    }
  }
  throw std::runtime_error(
      fmt::format("nothing to compare in {}: {}", printable(dump.folder()), explainAbsence(dump, selection)));
}

}  // namespace swivel::diff
