// Chooses how to load a patch.
#pragma once

#include <optional>

#include "texture/sampling/pages.hpp"
#include "texture/sampling/window.hpp"

namespace swivel::texture::sampling {

class PatchFetch {
 public:
  // Emits the addressing, so that its latency may overlap that of other work.
  PatchFetch(const BoundView& view, const Patch& patch);

  // Uniform. The rest are only for code that it guards.
  ir::Bool isPossible() const;
  FootprintWords fetch() const;
  // Uniform: whether the lanes' texels lie as their pixels do. Then the first of each may be fetched on its own.
  ir::Bool isUnscaled() const;
  FootprintWords fetchFirst() const;
  // Uniform: whether the texels were the image's. Those of a compressed image may not be in the decode cache.
  ir::Bool confirm() const;

 private:
  struct WindowTest {
    TexelWindow window;
    ir::Bool suffices;
  };

  void placeInImage();
  void placeInPage();
  PlacedPatch limitedToPage() const;
  std::optional<WindowTest> testWindow() const;
  FootprintWords fetchScaled(const std::optional<WindowTest>& test) const;

  const BoundView& view_;
  PlacedPatch patch_;
  std::optional<PageEntry> page_;
  std::optional<WindowTest> window_;
  // Whether no lane left the page, where that is found only as they load.
  std::optional<ir::Variable<ir::Bool>> stayedInPage_;
};

// Emits `attempt`, which gives whether its fetches were confirmed, and `otherwise` for when it is not possible or they
// were not. Give the variables that they set a value first, or they would be carried around the enclosing loop.
void tryPatches(const BoundView& view, ir::Bool isPossible, FunctionRef<ir::Bool()> attempt,
                FunctionRef<void()> otherwise);

}  // namespace swivel::texture::sampling
