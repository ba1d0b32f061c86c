#include "shader/sampling/blocks.hpp"

#include "base/deferred_failure.hpp"

namespace swivel::shader::sampling {
namespace {

// Of each lane's block, within the view.
struct Places {
  using Lanes = std::array<uint32_t, ir::kLanes>;
  Lanes x;
  Lanes y;
  Lanes slice;
  Lanes level;
};

void decodeBlock(const ImageView& view, const Places& places, uint32_t lane) {
  const image::FormatInfo& format = view.image->format();
  const VkOffset3D texel{int32_t(places.x[lane] * format.blockWidth), int32_t(places.y[lane] * format.blockHeight),
                         int32_t(view.baseSlice + places.slice[lane])};
  view.image->decode(view.baseLevel + places.level[lane], texel, {1, 1, 1});
}

}  // namespace

void decodeWrittenBlocks(const Operation& write, const BoundView& view, ir::Bool stored) {
  const ir::Address places = ir::allocate(sizeof(Places));
  const auto pass = [&](size_t member, ir::Int value) {
    ir::store({places, ir::laneIndex() * 4U, member}, value.present() ? value : 0);
  };
  const std::array<ir::Int, 3>& coordinates = write.address.coordinates;
  const std::optional<uint32_t> slice = write.form.sliceCoordinate();
  pass(offsetof(Places, x), coordinates[0]);
  pass(offsetof(Places, y), write.form.axes() > 1 ? coordinates[1] : 0);
  pass(offsetof(Places, slice), slice ? coordinates[*slice] : 0);
  pass(offsetof(Places, level), write.address.level);
  ir::call(view.field<ir::Address>(offsetof(ImageView, decodeWritten)), view.address, places,
           ir::convert<ir::ULong>(ir::ballot(stored & ir::activeMask())));
}

void runBlockDecode(uint64_t view, uint64_t places, uint64_t lanes) {
  // Nothing may unwind through the calling routine.
  try {
    for (; lanes != 0; lanes &= lanes - 1) {
      decodeBlock(*reinterpret_cast<const ImageView*>(view), *reinterpret_cast<const Places*>(places),
                  std::countr_zero(lanes));
    }
  } catch (...) {
    deferFailure();
  }
}

}  // namespace swivel::shader::sampling
