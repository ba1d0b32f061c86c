#include "tools/cli/diff/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "dump/file.hpp"
#include "tools/cli/diff/diagnosis.hpp"

namespace swivel::diff {
namespace {

using dump::HostImage;

constexpr std::array kChannelNames{"red", "green", "blue", "alpha"};

bool hasPixels(const HostImage& picture) { return picture.format && dump::isReadable(*picture.format); }

std::bitset<4> channelsOf(const HostImage& picture) {
  std::bitset<4> channels;
  for (size_t index = 0; index < channels.size(); ++index) channels[index] = picture.format->channels[index].bits != 0;
  return channels;
}

// Cuts `other` down to the region that a command wrote, if it shows the whole image. Returns whether it did.
bool cropToRegion(const Subject& written, Subject& other) {
  const dump::Output* output = written.output;
  if (!output || other.output || !written.undone.isIdentity()) return false;
  if (other.picture.extent != output->whole || written.picture.extent == output->whole) return false;
  HostImage part{other.picture.format, written.picture.extent};
  for (int32_t y = output->region.top; y < output->region.bottom; ++y) {
    const std::byte* row = other.picture.texel({output->region.left, y});
    part.bytes.insert(part.bytes.end(), row, row + size_t(part.extent.width) * part.format->blockBytes);
  }
  other.picture = std::move(part);
  return true;
}

bool holdsFloats(const HostImage& picture) {
  return picture.format->numeric == image::Numeric::Sfloat || picture.format->numeric == image::Numeric::Ufloat;
}

// One unit in the last place, where a float is compared with a fixed-point value that it cannot hold exactly.
double relativeErrorOf(const HostImage& a, const HostImage& b) {
  const HostImage& floats = holdsFloats(a) ? a : b;
  if (holdsFloats(a) == holdsFloats(b) || floats.format->numeric != image::Numeric::Sfloat) return 0;
  return floats.format->channels[0].bits == 16 ? 0x1p-10 : 0x1p-23;
}

// Floats and depth as themselves, and anything else on the scale of the tolerance.
std::string describePixel(const HostImage& picture, NativePoint at, const Rule& rule) {
  const bool isFloat = holdsFloats(picture) || picture.format->hasDepth();
  const dump::Levels levels = picture.levels(at);
  std::string text;
  for (size_t channel = 0; channel < levels.size(); ++channel) {
    if (!rule.channels[channel]) continue;
    text += text.empty() ? "" : ", ";
    text +=
        isFloat ? fmt::format("{:#.9g}", levels[channel] / dump::kFullLevel) : fmt::format("{:.10g}", levels[channel]);
  }
  return "(" + text + ")";
}

// Where the compared pixels start in their image.
NativePoint originOf(const Subject& subject) {
  const bool isInPlace = subject.output && subject.undone.isIdentity();
  return isInPlace ? NativePoint{subject.output->region.left, subject.output->region.top} : NativePoint();
}

}  // namespace

Verdict::Verdict(Subject a, Subject b, const Options& options, Scope scope)
    : a_(std::move(a)),
      b_(std::move(b)),
      options_(options),
      heading_(fmt::format("A: {}: {}\nB: {}: {}\n", a_.title, describe(a_.picture), b_.title, describe(b_.picture))),
      arePictures_(hasPixels(a_.picture) && hasPixels(b_.picture)) {
  notes_ = a_.notes;
  std::ranges::copy_if(b_.notes, std::back_inserter(notes_),
                       [&](const std::string& note) { return std::ranges::count(a_.notes, note) == 0; });
  const bool isSameShape = a_.picture.format == b_.picture.format && a_.picture.extent == b_.picture.extent;
  isSame_ = isSameShape && a_.picture.bytes == b_.picture.bytes;
  if (isSame_) return;
  if (!arePictures_) {
    if (a_.picture.format == b_.picture.format || (a_.output && b_.output)) return;
    throw std::runtime_error(fmt::format("cannot compare {} with {}: one of them has only bytes, not pixels",
                                         describe(a_.picture), describe(b_.picture)));
  }
  prepareAsPictures();
  chooseTolerance(scope);
  if (a_.picture.extent != b_.picture.extent) return;
  comparison_ = compare(a_.picture, b_.picture, rule_);
  isSame_ = comparison_.wrong == 0;
  if (!isSame_ && options.tolerance > 0 && contents_ != Contents::Color) {
    notes_.emplace_back(contents_ == Contents::Depth ? "--tolerance is for colour; depth has --depth-tolerance"
                                                     : "--tolerance is for colour; these integers must be equal");
  }
  if (isSameShape && comparison_.largest == 0 && rule_.channels == channelsOf(a_.picture)) {
    notes_.emplace_back("the bytes differ, but only in how the same values are encoded");
  }
}

void Verdict::prepareAsPictures() {
  a_.picture = dump::readable(std::move(a_.picture));
  b_.picture = dump::readable(std::move(b_.picture));
  if (cropToRegion(a_, b_) || cropToRegion(b_, a_))
    notes_.emplace_back("only the region that the command wrote is compared");

  // A PNG without alpha is opaque. Beside memory it is a screenshot or a preview, which has just dropped it.
  const std::bitset<4> either = channelsOf(a_.picture) | channelsOf(b_.picture);
  rule_ = {a_.isPng && b_.isPng ? either : channelsOf(a_.picture) & channelsOf(b_.picture), 0,
           relativeErrorOf(a_.picture, b_.picture)};
  std::string absent;
  for (size_t channel = 0; channel < kChannelNames.size(); ++channel) {
    if (either[channel] && !rule_.channels[channel])
      absent += (absent.empty() ? "" : ", ") + std::string(kChannelNames[channel]);
  }
  if (!absent.empty()) notes_.push_back("not compared, since one side has none: " + absent);
  if (options_.ignoreAlpha) rule_.channels.reset(kAlpha);
}

// An integer is usually an ID, a mask or a count, for which near is no better than far.
void Verdict::chooseTolerance(Scope scope) {
  const image::FormatInfo& a = *a_.picture.format;
  const image::FormatInfo& b = *b_.picture.format;
  if (a.hasDepth() || b.hasDepth()) {
    contents_ = Contents::Depth;
    rule_.tolerance = options_.depthTolerance * dump::kFullLevel;
  } else if (a.hasStencil() || b.hasStencil() || (scope == Scope::WholeDump && (a.isInteger() || b.isInteger()))) {
    contents_ = Contents::Exact;
  } else {
    rule_.tolerance = options_.tolerance;
  }
}

std::string Verdict::describeDistance(double distance) const {
  if (contents_ == Contents::Depth) return fmt::format("{:.6g} in depth", distance / dump::kFullLevel);
  return fmt::format("{:.6g}{}", distance, a_.picture.format->isInteger() || std::isinf(distance) ? "" : " of 255");
}

void Verdict::report() const {
  fmt::print("{}", heading_);
  for (const std::string& note : notes_) fmt::print("note: {}\n", note);
  if (const dump::Output* output = a_.output ? a_.output : b_.output;
      !isSame_ && output && output->discarded && !(a_.output && b_.output)) {
    fmt::print("note: its store operation is DONT_CARE, so a GPU need not have written it to memory\n");
  }
  if (isSame_ && comparison_.largest == 0) return fmt::print("same\n");
  if (isSame_)
    return fmt::print("same within the tolerance: the largest difference is {}\n",
                      describeDistance(comparison_.largest));
  if (!arePictures_) return reportBytes();
  reportPixels();
  reportDiagnosis();
  suggestTrace();
  writeHeatMap();
}

void Verdict::reportBytes() const {
  const std::vector<std::byte>& a = a_.picture.bytes;
  const std::vector<std::byte>& b = b_.picture.bytes;
  if (a.size() != b.size()) return fmt::print("the sizes differ: A has {} bytes, and B has {}\n", a.size(), b.size());
  const auto [inA, inB] = std::ranges::mismatch(a, b);
  if (inA == a.end()) return fmt::print("the bytes are equal, but their formats or shapes differ\n");
  size_t count = 0;
  for (size_t index = 0; index < a.size(); ++index) count += a[index] != b[index];
  fmt::print("{} of {} bytes differ; the first is byte {}: A has {:#04x}, B has {:#04x}\n", count, a.size(),
             inA - a.begin(), uint8_t(*inA), uint8_t(*inB));
}

void Verdict::reportPixels() const {
  const NativeExtent a = a_.picture.extent;
  const NativeExtent b = b_.picture.extent;
  if (a != b) return fmt::print("the sizes differ: A is {}x{}, and B is {}x{}\n", a.width, a.height, b.width, b.height);
  const auto& [wrong, first, bounds, largest, worst] = comparison_;
  const NativePoint origin = originOf(a_.output ? a_ : b_);
  const uint64_t all = uint64_t(a.width) * a.height;
  fmt::print("{} of {} pixels differ ({:.3g}%), by up to {}, within x {} to {} and y {} to {}\n", wrong, all,
             100 * double(wrong) / double(all), describeDistance(largest), origin.x + bounds.left,
             origin.x + bounds.right - 1, origin.y + bounds.top, origin.y + bounds.bottom - 1);
  const auto show = [&](const char* which, NativePoint at) {
    fmt::print("the {} is ({}, {}): A has {}, B has {}\n", which, origin.x + at.x, origin.y + at.y,
               describePixel(a_.picture, at, rule_), describePixel(b_.picture, at, rule_));
  };
  show("first", first);
  if (worst != first) show("worst", worst);
}

void Verdict::reportDiagnosis() const {
  std::vector<std::string> lines = diagnose(a_.picture, b_.picture, rule_);
  // Memory that was rotated by 90 degrees has as many bytes as before, so its size may have been taken for granted.
  const Subject& raw = b_.canBeReshaped ? b_ : a_;
  if (const auto [width, height] = raw.picture.extent;
      lines.empty() && raw.canBeReshaped && a_.picture.extent == b_.picture.extent && width != height) {
    const HostImage reshaped{raw.picture.format, {height, width}, raw.picture.bytes};
    lines = &raw == &b_ ? diagnose(a_.picture, reshaped, rule_) : diagnose(reshaped, b_.picture, rule_);
    if (!lines.empty()) fmt::print("note: {} makes sense as {}x{}\n", &raw == &b_ ? "B" : "A", height, width);
  }
  for (const std::string& line : lines) fmt::print("diagnosis: {}\n", line);
  if (!lines.empty()) return;
  fmt::print("no classic fault explains the difference\n");
  if (comparison_.wrong == 0 || contents_ == Contents::Exact) return;
  if (comparison_.largest > roundingOf(a_.picture, b_.picture)) return;
  const bool isDepth = contents_ == Contents::Depth;
  const double largest = comparison_.largest / (isDepth ? dump::kFullLevel : 1);
  // Rounded up, to three digits.
  const double unit = std::pow(10, std::floor(std::log10(largest)) - 2);
  fmt::print("it is small: {} {:.3g} accepts it\n", isDepth ? "--depth-tolerance" : "--tolerance",
             std::ceil(largest / unit) * unit);
}

void Verdict::suggestTrace() const {
  const Subject& dumped = a_.output ? a_ : b_;
  if (!dumped.output || comparison_.wrong == 0 || dumped.output->descriptor) return;
  const dump::Entry& entry = *dumped.entry;
  const bool isFrame = dumped.output->name == dump::kFrameName;
  if (!isFrame && entry.draw == 0 && entry.firstDraw == 0) return;
  const NativePoint origin = originOf(dumped);
  const UprightExtent frame{dumped.picture.extent.width, dumped.picture.extent.height};
  const NativePoint at = dumped.undone.texelToNative({comparison_.worst.x, comparison_.worst.y}, frame);
  fmt::print("to explain that pixel: swivel trace --native --pixel {},{} {} -- APP...\n", origin.x + at.x,
             origin.y + at.y,
             isFrame ? fmt::format("--skip {}", entry.frame - 1) : fmt::format("--command {}", entry.number));
}

void Verdict::writeHeatMap() const {
  const std::string& path = options_.heatMap;
  if (path.empty()) return;
  try {
    for (const std::string& input : options_.paths) {
      if (std::error_code ignored; std::filesystem::equivalent(input, path, ignored)) {
        throw std::runtime_error(
            fmt::format("the heat map would overwrite {}; give it another name with -o", dump::printable(input)));
      }
    }
    const std::vector<std::byte> png = heatMapOf(a_.picture, b_.picture, rule_);
    dump::File(path, {.write = true, .truncate = true}).write(0, png);
    fmt::print("heat map: {}\n", dump::printable(path));
  } catch (const std::runtime_error& error) {
    // A heat map that nobody asked for is no reason to fail.
    if (path != kDefaultHeatMap) throw;
    fmt::print(stderr, "swivel: {}\n", error.what());
  }
}

}  // namespace swivel::diff
