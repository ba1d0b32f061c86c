#include "texture/sampling/blocks.hpp"

#include <mutex>

#include "base/deferred_failure.hpp"
#include "base/process_mutex.hpp"

namespace swivel::texture::sampling {
namespace {

// The coordinates of each lane's block, within the view.
struct BlockCoordinates {
  using Lanes = std::array<uint32_t, ir::kLanes>;
  Lanes x;
  Lanes y;
  Lanes slice;
  Lanes level;
  // Not zero if other threads may be writing the same blocks, as atomics do.
  uint32_t contended;
};

void decodeBlock(const ImageView& view, const BlockCoordinates& blocks, uint32_t lane) {
  const image::FormatInfo& format = view.image->format();
  const VkOffset3D texel{int32_t(blocks.x[lane] * format.blockWidth), int32_t(blocks.y[lane] * format.blockHeight),
                         int32_t(view.baseSlice + blocks.slice[lane])};
  view.image->decode(view.baseLevel + blocks.level[lane], texel, {1, 1, 1});
}

}  // namespace

void decodeWrittenBlocks(const ImageOperation& write, const BoundView& view, ir::Bool stored) {
  const ir::Address blocks = ir::allocate(sizeof(BlockCoordinates));
  const auto pass = [&](size_t member, ir::Int value) {
    ir::store({blocks, ir::laneIndex() * 4U, member}, value.present() ? value : 0);
  };
  const std::array<ir::Int, 3>& coordinates = write.address.coordinates;
  const std::optional<uint32_t> slice = write.form.sliceCoordinate();
  pass(offsetof(BlockCoordinates, x), coordinates[0]);
  pass(offsetof(BlockCoordinates, y), write.form.axes() > 1 ? coordinates[1] : 0);
  pass(offsetof(BlockCoordinates, slice), slice ? coordinates[*slice] : 0);
  pass(offsetof(BlockCoordinates, level), write.address.level);
  ir::store(ir::Pointer{blocks} + offsetof(BlockCoordinates, contended),
            ir::UInt(write.form.kind == Form::Kind::DecodeBlock ? 1U : 0U));
  ir::call(view.field<ir::Address>(offsetof(ImageView, decodeWritten)), view.address, blocks,
           ir::convert<ir::ULong>(ir::ballot(stored & ir::activeMask())));
}

void runBlockDecode(uint64_t view, uint64_t blocks, uint64_t lanes) {
  // Nothing may unwind through the calling routine.
  try {
    const BlockCoordinates& written = *reinterpret_cast<const BlockCoordinates*>(blocks);
    // Under the lock, the last thread to decode a block sees every write to it, and stale texels cannot overwrite newer
    // ones.
    static ProcessMutex mutex;
    const auto lock = written.contended != 0 ? std::unique_lock<std::mutex>(mutex) : std::unique_lock<std::mutex>();
    for (; lanes != 0; lanes &= lanes - 1)
      decodeBlock(*reinterpret_cast<const ImageView*>(view), written, std::countr_zero(lanes));
  } catch (...) {
    deferFailure();
  }
}

}  // namespace swivel::texture::sampling
