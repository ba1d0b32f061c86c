#include "tools/cli/diff/words.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

namespace swivel::diff {
namespace {

using Words = std::vector<uint32_t>;

// One part in 10^5 for each operation, and a few operations.
constexpr double kFloatAccuracy = 4e-5;
constexpr size_t kNeighbours = 8;

Words wordsOf(std::span<const std::byte> bytes) {
  Words words((bytes.size() + 3) / 4);
  if (!bytes.empty()) std::memcpy(words.data(), bytes.data(), bytes.size());
  return words;
}

double numberOf(uint32_t word) { return std::bit_cast<float>(word); }

// Counts, indices and small negative integers are not, as floats, of a likely size.
bool isLikelyFloat(uint32_t word) {
  const double size = std::abs(numberOf(word));
  return size == 0 || (size > 0x1p-64 && size < 0x1p64);
}

// A sum errs in proportion to its terms, which are likely to be the size of the numbers around it.
double magnitudeNear(const Words& words, size_t index) {
  double largest = 0;
  for (size_t near = index - std::min(index, kNeighbours); near <= index + kNeighbours && near < words.size(); ++near) {
    if (isLikelyFloat(words[near])) largest = std::max(largest, std::abs(numberOf(words[near])));
  }
  return largest;
}

bool fieldsAreAdjacent(uint32_t a, uint32_t b, uint32_t bits) {
  const uint32_t mask = (1U << bits) - 1;
  for (uint32_t shift = 0; shift < 32; shift += bits) {
    if ((((a >> shift) - (b >> shift) + 1) & mask) > 2) return false;
  }
  return true;
}

class WordAllowance {
 public:
  WordAllowance(const Words& a, const ShaderTraits& traits, const Origin& origin) : a_(a), traits_(traits) {
    if (!origin.loadVariants) return;
    for (const VariantPicture& variant : origin.loadVariants())
      variants_.emplace_back(variant.freedom, wordsOf(variant.picture.bytes));
  }

  const char* causeAt(size_t index, uint32_t b) const {
    const uint32_t a = a_[index];
    const bool areFloats = traits_.usesFloats && isLikelyFloat(a) && isLikelyFloat(b);
    double excess = areFloats ? std::abs(numberOf(a) - numberOf(b)) - kFloatAccuracy * magnitudeNear(a_, index) : 1;
    if (excess <= 0) return cause::kRounding;
    if (traits_.packs && (fieldsAreAdjacent(a, b, 8) || fieldsAreAdjacent(a, b, 16))) return cause::kRounding;
    for (const auto& [freedom, words] : variants_) {
      if (words[index] == a) continue;
      if (!areFloats || freedom == Freedom::UndefinedContents) return cause::of(freedom);
      excess -= std::abs(numberOf(words[index]) - numberOf(a));
      if (excess <= 0) return cause::of(freedom);
    }
    return nullptr;
  }

 private:
  const Words& a_;
  const ShaderTraits& traits_;
  std::vector<std::pair<Freedom, Words>> variants_;
};

}  // namespace

WordComparison compareWords(std::span<const std::byte> a, std::span<const std::byte> b, const ShaderTraits& traits,
                            const Origin& origin) {
  const Words inA = wordsOf(a);
  const Words inB = wordsOf(b);
  const WordAllowance allowance(inA, traits, origin);
  WordComparison result;
  for (size_t index = 0; index < inA.size(); ++index) {
    if (inA[index] == inB[index]) continue;
    if (const char* found = allowance.causeAt(index, inB[index])) {
      addForgiven(result.forgiven, origin.isCopy ? cause::kCarried : found, 1, 0);
    } else if (result.wrong++ == 0) {
      result.first = index;
    }
  }
  return result;
}

void keepFurthestWords(std::span<const std::byte> a, std::span<std::byte> kept, std::span<const std::byte> added) {
  const Words inA = wordsOf(a);
  const Words inAdded = wordsOf(added);
  Words inKept = wordsOf(kept);
  for (size_t index = 0; index < inA.size(); ++index) {
    const auto gapOf = [&](uint32_t word) { return gapBetween(numberOf(word), numberOf(inA[index])); };
    if (inKept[index] == inA[index] || gapOf(inAdded[index]) > gapOf(inKept[index])) inKept[index] = inAdded[index];
  }
  std::ranges::copy(std::as_bytes(std::span(inKept)).first(kept.size()), kept.begin());
}

bool isPermutation(std::span<const std::byte> a, std::span<const std::byte> b) {
  Words inA = wordsOf(a);
  Words inB = wordsOf(b);
  std::ranges::sort(inA);
  std::ranges::sort(inB);
  return inA == inB;
}

}  // namespace swivel::diff
