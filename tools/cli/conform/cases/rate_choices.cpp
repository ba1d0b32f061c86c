#include "tools/cli/conform/cases/rate_choices.hpp"

#include <algorithm>

#include "tools/lib/client/rotation.hpp"
#include "tools/lib/scenes/harness/support.hpp"

namespace swivel::conform {
namespace {

using Sizes = std::vector<VkExtent2D>;

bool holds(const Sizes& sizes, VkExtent2D wanted) {
  return std::ranges::any_of(
      sizes, [&](VkExtent2D size) { return size.width == wanted.width && size.height == wanted.height; });
}

// The largest and then the squarest that fit, among which may be those that fit only when transposed.
void addClamped(Sizes& result, VkExtent2D wanted, const Sizes& offered) {
  const auto fits = [](VkExtent2D size, VkExtent2D in) { return size.width <= in.width && size.height <= in.height; };
  for (const bool keepsTransposed : {false, !holds(offered, wanted)}) {
    const auto merit = [&](VkExtent2D size) {
      const bool isKept = fits(size, wanted) || (keepsTransposed && fits(client::rotated(size, 90), wanted));
      return std::tuple(isKept, size.width * size.height, -int(size.width + size.height));
    };
    for (const VkExtent2D size : offered) {
      if (merit(size) == merit(std::ranges::max(offered, {}, merit)) && !holds(result, size)) result.push_back(size);
    }
  }
}

}  // namespace

Sizes allowedFragmentSizes(const client::Device& device, const render::ShadingRate& rate, int degrees) {
  Sizes offered;
  for (const VkPhysicalDeviceFragmentShadingRateKHR& native : render::offeredRates(device)) {
    if (native.sampleCounts & VK_SAMPLE_COUNT_1_BIT) offered.push_back(client::rotated(native.fragmentSize, degrees));
  }
  // A combiner's inputs need not be clamped.
  const auto asInput = [&](VkExtent2D size) {
    Sizes sizes = {size};
    addClamped(sizes, size, offered);
    return sizes;
  };
  Sizes result;
  for (const VkExtent2D pipeline : asInput(rate.size)) {
    for (const VkExtent2D primitive : asInput(rate.primitive))
      addClamped(result, render::combine(rate.withPrimitive, pipeline, primitive), offered);
  }
  return result;
}

}  // namespace swivel::conform
