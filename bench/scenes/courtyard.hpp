#pragma once

#include "bench/scenes/scene.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {

// Twenty-five knots on a paved floor: about 100,000 triangles.
class Courtyard {
 public:
  explicit Courtyard(const Device& device)
      : floor_(device, ground(60)),
        knot_(device, trefoil(128, 16)),
        paving_(createTexture(device, brickPicture(512, {0.9F, 0.8F, 0.7F}, 1))) {}

  static Placement camera() { return viewFrom({4, 7, 11}, {0, 0, 1}); }
  VkImageView paving() const { return paving_.view(); }

  void draw(VkCommandBuffer commands, const Pipeline& pipeline, const Placement& view) const {
    pipeline.bind(commands);
    pipeline.push(commands, Placement{view.viewProjection, view.eye, 5, 3.6F, 0.42F, 1.5F});
    knot_.draw(commands, 25);
    pipeline.push(commands, view);
    floor_.draw(commands);
  }

 private:
  Model floor_;
  Model knot_;
  Image paving_;
};

}  // namespace swivel::bench
