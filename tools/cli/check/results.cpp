#include "tools/cli/check/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "tools/cli/diff/comparison.hpp"
#include "tools/cli/diff/subject.hpp"
#include "tools/cli/sweep/comparison.hpp"

namespace swivel::check {
namespace {

using dump::Entry;
using Words = std::vector<uint32_t>;

// Of a float's own size, and of the largest in its buffer, since sums cancel.
constexpr double kRelativeError = 0.01;
constexpr double kCancellation = 1e-5;

Words wordsOf(std::span<const std::byte> bytes) {
  Words words((bytes.size() + 3) / 4);
  if (!bytes.empty()) std::memcpy(words.data(), bytes.data(), bytes.size());
  return words;
}

// A buffer has no types. Small integers are denormal as floats, and so must be equal.
bool isFloat(uint32_t word) { return word << 1 == 0 || std::isnormal(std::bit_cast<float>(word)); }
double asFloat(uint32_t word) { return isFloat(word) ? std::bit_cast<float>(word) : 0; }

bool areClose(double first, double second, double scale) {
  return std::abs(first - second) <= std::max(kRelativeError * std::abs(first), kCancellation * scale);
}

// One sum for each subgroup, which the host adds up, is the same result in more or fewer parts.
bool arePartialSums(const Words& first, const Words& second) {
  if (std::ranges::count(first, 0U) == std::ranges::count(second, 0U)) return false;
  uint32_t integers[2] = {};
  double floats[2] = {};
  bool areFloats = true;
  for (size_t index = 0; index < first.size(); ++index) {
    if (first[index] == second[index]) continue;
    integers[0] += first[index];
    integers[1] += second[index];
    floats[0] += asFloat(first[index]);
    floats[1] += asFloat(second[index]);
    areFloats = areFloats && isFloat(first[index]) && isFloat(second[index]);
  }
  return integers[0] == integers[1] || (areFloats && areClose(floats[0], floats[1], 0));
}

std::string differenceOfBytes(const Words& first, const Words& second) {
  double scale = 0;
  for (size_t index = 0; index < first.size(); ++index) {
    scale = std::max(scale, std::min(std::abs(asFloat(first[index])), std::abs(asFloat(second[index]))));
  }
  for (size_t index = 0; index < first.size(); ++index) {
    const uint32_t a = first[index], b = second[index];
    const bool areFloats = isFloat(a) && isFloat(b);
    if (a == b || (areFloats && areClose(asFloat(a), asFloat(b), scale))) continue;
    if (arePartialSums(first, second)) return {};
    return areFloats ? fmt::format("at byte {}: {:g} and {:g}", 4 * index, asFloat(a), asFloat(b))
                     : fmt::format("at byte {}: {} and {}", 4 * index, a, b);
  }
  return {};
}

std::string differenceOfPictures(const dump::HostImage& first, const dump::HostImage& second) {
  const sweep::Strictness usual;
  const bool isExact = first.format->isInteger();
  const diff::Rule rule{0xF, isExact ? 0.0 : usual.tolerance, isExact ? 0 : kRelativeError};
  const diff::Comparison comparison = diff::compare(dump::readable(first), dump::readable(second), rule);
  const double allowed = usual.allowedPercent / 100 * first.extent.width * first.extent.height;
  if (double(comparison.wrong) <= allowed) return {};
  return fmt::format("in {} pixels, from ({}, {})", comparison.wrong, comparison.first.x, comparison.first.y);
}

class DumpPair {
 public:
  DumpPair(const dump::Reader& first, const dump::Reader& second) : first_(first), second_(second) {}

  // Empty if their outputs agree, or are too unlike in shape to be compared.
  std::string differenceOf(const Entry& a, const Entry& b) const {
    if (a.command != b.command) return {};
    for (const dump::Output& inA : a.outputs) {
      const auto inB = std::ranges::find(b.outputs, inA.name, &dump::Output::name);
      if (inB == b.outputs.end() || inA.hash == inB->hash || inA.discarded) continue;
      const dump::HostImage x = diff::subjectOf(first_, a, inA, false).picture;
      const dump::HostImage y = diff::subjectOf(second_, b, *inB, false).picture;
      if (inA.format != inB->format || inA.bytes != inB->bytes || x.extent != y.extent) continue;
      const bool isPicture = inA.isPicture() && dump::isReadable(*x.format);
      const std::string where =
          isPicture ? differenceOfPictures(x, y) : differenceOfBytes(wordsOf(x.bytes), wordsOf(y.bytes));
      if (!where.empty()) return fmt::format("{} differs {}", inA.name, where);
    }
    return {};
  }

  std::optional<Entry> originOf(const Entry& result) const {
    const std::vector<Entry>&a = first_.manifest().entries, &b = second_.manifest().entries;
    for (size_t index = 0; index < std::min(a.size(), b.size()) && a[index].number <= result.number; ++index) {
      if (a[index].command == "vkCmdDispatch" && !differenceOf(a[index], b[index]).empty()) return a[index];
    }
    return std::nullopt;
  }

 private:
  const dump::Reader& first_;
  const dump::Reader& second_;
};

std::vector<const Entry*> resultsOf(const dump::Reader& dump) {
  std::vector<const Entry*> results;
  for (const Entry& entry : dump.manifest().entries) {
    if (entry.outputs.empty()) continue;
    const dump::Output& output = entry.outputs.front();
    if (output.name == dump::kFrameName || (output.bufferOffset && entry.command.starts_with("vkCmdCopy"))) {
      results.push_back(&entry);
    }
  }
  return results;
}

}  // namespace

std::optional<ResultDifference> compareResults(const dump::Reader& first, const dump::Reader& second, bool reachEnd) {
  std::vector<const Entry*> a = resultsOf(first), b = resultsOf(second);
  // An application that adapts its work to the size has no copies that could be paired.
  const size_t count = reachEnd && a.size() != b.size() ? 0 : std::min(a.size(), b.size());
  a.resize(count);
  b.resize(count);
  if (reachEnd && !first.manifest().entries.empty() && !second.manifest().entries.empty()) {
    a.push_back(&first.manifest().entries.back());
    b.push_back(&second.manifest().entries.back());
  }
  const DumpPair pair(first, second);
  for (size_t index = 0; index < a.size(); ++index) {
    const std::string text = pair.differenceOf(*a[index], *b[index]);
    if (!text.empty()) return ResultDifference{text, *a[index], pair.originOf(*a[index])};
  }
  return std::nullopt;
}

}  // namespace swivel::check
