// The layout of each image subresource, by its addresses.
#pragma once

#include <optional>

#include "check/footprint.hpp"
#include "check/use.hpp"
#include "image/layout.hpp"

namespace swivel::check {

// One aspect of an image, as a command takes it to be laid out.
struct LayoutClaim {
  const image::Image* image = nullptr;
  VkImageAspectFlags aspect = 0;
  // UNDEFINED fits any.
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
};

std::string nameOf(VkImageLayout layout);
bool isReadOnly(VkImageLayout layout, VkImageAspectFlags aspect);

// Aliases may inherit one another's layouts, so only the image that made the last transition is held to it.
class LayoutTracker {
 public:
  struct Mismatch {
    VkImageLayout layout;
    // Null if it is the initial one.
    CommandRef setter;
    Range bytes;
  };

  void bind(const image::Image& image, Range range);
  void unbind(const image::Image& image, Range range);
  void forget(Range range) { states_.erase(range); }
  void set(const LayoutClaim& claim, Range range, const CommandRef& setter);
  bool isSetBy(uintptr_t address, const CommandRef& setter) const {
    const State* state = states_.find(address);
    return state && state->setter == setter;
  }
  // One render pass instance, with its load, draws and store, gives a subresource's mismatch once. `pass` may be 0.
  std::optional<Mismatch> check(const LayoutClaim& claim, const Footprint& footprint, Sequence pass);

 private:
  struct State {
    const image::Image* image = nullptr;
    VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
    CommandRef setter;
    Sequence mismatchedPass = 0;
  };

  RangeMap<State> states_;
};

}  // namespace swivel::check
