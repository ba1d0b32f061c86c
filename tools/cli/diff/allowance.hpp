// What Vulkan leaves to the implementation, for one picture. docs/diff.md gives the reasons.
#pragma once

#include <map>
#include <memory>

#include "base/variant.hpp"
#include "tools/cli/diff/comparison.hpp"

namespace swivel::diff {

namespace cause {
inline constexpr const char* kRounding = "rounding";
inline constexpr const char* kEstimated = "coverage and filtering, estimated";
inline constexpr const char* kCarried = "carried from earlier commands";
inline constexpr const char* kRare = "rare combinations of those";
const char* of(Freedom freedom);
}  // namespace cause

// The same output in the dump of a variant.
struct VariantPicture {
  Freedom freedom;
  dump::HostImage picture;
};

// How far apart the pixels of earlier pictures were, which later commands may have read.
class Carried {
 public:
  void add(const std::string& name, const dump::HostImage& a, const dump::HostImage& b, const Rule& rule);
  // The largest near the same place in any of them.
  double near(NativePoint at, NativeExtent extent) const;

 private:
  // The last of each name and size.
  std::map<std::tuple<std::string, int32_t, int32_t>, std::vector<float>> distances_;
};

// What is known of how a picture was made.
struct Origin {
  // Steps of its format that rounding may add up to.
  double roundingSteps = 1;
  // Whether to estimate the rest from neighbouring pixels. An estimate or a copy also takes what is `carried`.
  bool isEstimated = false;
  const Carried* carried = nullptr;
  // It only moves texels, so all that is forgiven arose earlier.
  bool isCopy = false;
  // Called at most once. They are readable, and of the reference's format and size.
  std::function<std::vector<VariantPicture>()> loadVariants;
};

class Allowance {
 public:
  // The pictures are readable and of the same size. All arguments must outlive this.
  Allowance(const dump::HostImage& a, const dump::HostImage& b, const Rule& rule, const Origin& origin);

  // Why B may differ from A here, or null if it may not. Ask row by row.
  const char* causeAt(NativePoint at);
  // The variants are a sample, which a rare pixel exceeds: where several edges move at once, say. This says whether the
  // pixels that were refused are so few, and nearly all near where variants stray.
  bool refusedOnlyRarities();

 private:
  // How far the variants of one freedom stray from A.
  struct Spread {
    struct Cached {
      int32_t row = -1;
      dump::Levels distance{};
    };
    Freedom freedom;
    std::vector<dump::HostImage> pictures;
    // The last few rows.
    std::vector<Cached> cache;
  };

  bool isColor() const { return !a_.format->hasDepth() && !a_.format->isInteger(); }
  const char* findCause(NativePoint at);
  dump::Levels excessOverRounding(const dump::Levels& a, const dump::Levels& b) const;
  const char* variantCause(NativePoint at, dump::Levels excess, int32_t radius);
  const char* estimatedCause(NativePoint at, const dump::Levels& b) const;
  const char* carriedCause(NativePoint at, const dump::Levels& excess) const;
  double strayNear(NativePoint at, int32_t radius);
  // Whether variants stray beyond rounding at so many pixels.
  bool strayAtLeast(size_t pixels);
  bool isNearMiss(NativePoint at);
  std::vector<Spread>& spreads();
  const dump::Levels& distanceAt(Spread& spread, NativePoint at) const;

  const dump::HostImage& a_;
  const dump::HostImage& b_;
  const Rule& rule_;
  const Origin& origin_;
  std::optional<std::vector<Spread>> spreads_;
  size_t beyondRounding_ = 0;
  std::vector<NativePoint> refused_;
};

}  // namespace swivel::diff
