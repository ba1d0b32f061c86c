#include "check/texels.hpp"

namespace swivel::check {
namespace {

// The one of `from` that holds the centre of number `index` of `to`.
int64_t nearest(int64_t index, int64_t to, int64_t from, bool mirrors) {
  const int64_t scaled = (2 * index + 1) * from / (2 * to);
  return mirrors ? from - 1 - scaled : scaled;
}

// Finds the parts of `to` that come from undefined ones.
struct Propagation {
  const Allocation& source;
  Tiling tiling;
  const TexelBox& from;
  const TexelBox& to;
  const Orientation& orientation;
  FootprintBuilder& undefined;

  bool keepsRows() const {
    return orientation.rotation.isIdentity() && !orientation.mirrorsX && from.blocks.width() == to.blocks.width() &&
           from.surface.blockBytes == to.surface.blockBytes && from.surface.samples == to.surface.samples;
  }

  void copyRow(uint32_t y, uint32_t slice, uint32_t fromSlice, uint32_t sample) const {
    const Range row =
        from.row(nearest(y, to.blocks.height(), from.blocks.height(), orientation.mirrorsY), fromSlice, sample);
    const uintptr_t shift = to.row(y, slice, sample).begin - row.begin;
    for (Range run = source.findUndefined(row, tiling); !run.empty();
         run = source.findUndefined({run.end, row.end}, tiling)) {
      undefined.add({run.begin + shift, run.end + shift});
    }
  }

  void resampleRow(uint32_t y, uint32_t slice, uint32_t fromSlice, uint32_t sample) const {
    const Rotation back = orientation.rotation.inverse();
    const UprightExtent extent{to.blocks.width(), to.blocks.height()};
    const NativeExtent unrotated = back.toNative(extent);
    for (int32_t x = 0; x < extent.width; ++x) {
      const NativePoint at = back.texelToNative({x, int32_t(y)}, extent);
      const int64_t fromX = nearest(at.x, unrotated.width, from.blocks.width(), orientation.mirrorsX);
      const int64_t fromY = nearest(at.y, unrotated.height, from.blocks.height(), orientation.mirrorsY);
      bool isUndefined = true;
      for (uint32_t each = 0; isUndefined && each < from.surface.samples; ++each) {
        const std::byte* texel = from.row(fromY, fromSlice, each).data() + fromX * from.surface.blockBytes;
        isUndefined = source.isWhollyUndefined(Range::of(texel, from.surface.blockBytes), tiling);
      }
      const size_t bytes = to.surface.blockBytes;
      if (isUndefined) undefined.add(Range::of(to.row(y, slice, sample).data() + x * bytes, bytes));
    }
  }

  void run() const {
    const auto addRow = keepsRows() ? &Propagation::copyRow : &Propagation::resampleRow;
    for (uint32_t slice = 0; slice < to.surface.slices; ++slice) {
      const int64_t fromSlice = nearest(slice, to.surface.slices, from.surface.slices, orientation.mirrorsZ);
      for (uint32_t sample = 0; sample < to.surface.samples; ++sample) {
        for (int32_t y = 0; y < to.blocks.height(); ++y) (this->*addRow)(y, slice, fromSlice, sample);
      }
    }
  }
};

}  // namespace

TexelBox TexelBox::of(const image::Surface& surface, NativeRect texels) {
  const image::FormatInfo& format = image::formatInfo(surface.format);
  const auto blocksOf = [&](NativeRect rect) {
    return NativeRect{rect.left / format.blockWidth, rect.top / format.blockHeight,
                      divideRoundingUp<int32_t>(rect.right, format.blockWidth),
                      divideRoundingUp<int32_t>(rect.bottom, format.blockHeight)};
  };
  return {surface, blocksOf(texels),
          blocksOf(texels) == blocksOf({0, 0, int32_t(surface.width), int32_t(surface.height)})};
}

TexelBox TexelBox::of(Range bytes) {
  // Its one texel is the whole range, which an allocation's limit keeps within 32 bits.
  return {{.data = bytes.data(), .slices = 1, .blockBytes = uint32_t(std::min<size_t>(bytes.size(), UINT32_MAX))},
          {0, 0, 1, 1}};
}

void TexelBox::forEachPlane(FunctionRef<void(const Footprint&)> visit) const {
  const size_t rowBytes = row(0, 0, 0).size();
  if (rowBytes * blocks.height() * surface.samples == surface.slicePitch) return visit(slices());
  for (uint32_t slice = 0; slice < surface.slices; ++slice) {
    for (uint32_t sample = 0; sample < surface.samples; ++sample) {
      visit(Footprint::ofRows(row(0, slice, sample).data(), rowBytes, surface.rowPitch, blocks.height()));
    }
  }
}

void TexelBox::forEachFootprint(FunctionRef<void(const Footprint&)> visit) const {
  isWhole ? visit(slices()) : forEachPlane(visit);
}

std::optional<uintptr_t> findUndefined(Allocation& allocation, const TexelBox& box, Tiling tiling) {
  Range first;
  box.forEachPlane([&](const Footprint& plane) {
    if (first.empty()) first = allocation.findUndefinedIn(plane, tiling);
  });
  return first.empty() ? std::nullopt : std::optional(first.begin);
}

void copyDefinedness(Checker& checker, const Use& write, const TransferSide& from, const TransferSide& to,
                     const Orientation& orientation) {
  const AllocationRef& source = checker.allocationAt(uintptr_t(from.box.surface.data));
  const AllocationRef& target = checker.allocationAt(uintptr_t(to.box.surface.data));
  if (!target) return;
  const Tiling tiling = Place{{}, from.claim}.tiling();
  const std::optional<uintptr_t> first = source ? findUndefined(*source, from.box, tiling) : std::nullopt;
  FootprintBuilder builder(target->range());
  if (first) Propagation{*source, tiling, from.box, to.box, orientation, builder}.run();
  const Footprint undefined = builder.finish();
  const DiscardRef why = first ? source->discardAt(*first) : nullptr;
  Range written;
  to.box.forEachFootprint([&](const Footprint& footprint) {
    target->write(footprint);
    written = written.hull(footprint.bounds());
  });
  if (undefined.bounds().empty()) return;
  target->discard(undefined, why);
  // Padding that was never written is often copied along, so that counts only if nothing else is.
  const bool counts = why->command || (undefined.isDense() && undefined.bounds() == written);
  if (counts && Place{{}, to.claim}.tiling() == Tiling::Linear && !target->options().isExternal) {
    checker.host().noteUndefinedCopy(target, write, written, undefined.bounds(), why);
  }
}

}  // namespace swivel::check
