// One side of a comparison.
#pragma once

#include "dump/host_image.hpp"
#include "dump/reader.hpp"
#include "tools/cli/diff/options.hpp"

namespace swivel::diff {

struct Subject {
  // Where it comes from, ready to print.
  std::string title;
  // As stored. Plain bytes have no format.
  dump::HostImage picture;
  // Decoded from a PNG, a BMP or the like, so that its format says nothing about the other side's memory.
  bool isPictureFile = false;
  bool isPng = false;
  // Its width and height may be the wrong way round: it is tightly packed raw memory.
  bool canBeReshaped = false;
  // Null unless it is from a dump.
  const dump::Entry* entry = nullptr;
  const dump::Output* output = nullptr;
  // What has been undone to make it upright.
  Rotation undone;
  // What the report should say about how it was read.
  std::vector<std::string> notes;
};

// Such as "command 7 (vkCmdBlitImage2, frame 2, "bloom > down")".
std::string describe(const dump::Entry& entry);
// Such as "64x32 R8G8B8A8_UNORM", or "256 bytes".
std::string describe(const dump::HostImage& picture);

// Whether it has a format whose texels can be read.
bool hasPixels(const dump::HostImage& picture);
// Each is null if there is none.
const dump::Entry* findEntry(const dump::Reader& dump, std::pair<int64_t, int64_t> order);
const dump::Output* findOutput(const dump::Entry& entry, const std::string& name);
bool hasSameShape(const dump::Output& a, const dump::Output& b);
// The same output of the same command, and of the same shape. Null if there is none.
const dump::Output* counterpartIn(const dump::Reader& dump, const dump::Entry& entry, const dump::Output& output);
dump::HostImage pictureOf(const dump::Reader& dump, const dump::Output& output);

// Whether it is `name`, or one of its levels, layers, samples or resolves.
bool isPartOf(std::string_view outputName, std::string_view name);
bool isSelected(const dump::Entry& entry, const Selection& selection);
// Case, spaces and punctuation do not count, so "color 0" selects color0.
bool isSelected(std::string_view outputName, const Selection& selection);
Subject subjectOf(const dump::Reader& dump, const dump::Entry& entry, const dump::Output& output, bool upright);
// The last output that the selection allows, with pictures before plain bytes. Throws if there is none.
Subject selectedSubject(const dump::Reader& dump, const Selection& selection, bool upright);

}  // namespace swivel::diff
