#include "raster/routines/block.hpp"

#include "ir/quads.hpp"

namespace swivel::raster {
namespace {

// WorkList::area.
struct RenderArea {
  UInt left = listField<UInt>(offsetof(WorkList, area.left));
  UInt top = listField<UInt>(offsetof(WorkList, area.top));
  UInt right = listField<UInt>(offsetof(WorkList, area.right));
  UInt bottom = listField<UInt>(offsetof(WorkList, area.bottom));
};

}  // namespace

Bool anySample(const Coverage& coverage) {
  Bool any = false;
  for (const SampleCoverage& sample : coverage) any = any | sample.covered;
  return any;
}

UInt sampleBits(const Coverage& coverage) {
  UInt bits = 0U;
  for (const SampleCoverage& sample : coverage) bits = bits | select(sample.covered, 1U << sample.index, 0U);
  return bits;
}

PrimitiveView::PrimitiveView(UInt offset, Mixing mixing)
    : mixing_(mixing), record_{listField<Address>(offsetof(WorkList, primitives)), shared(offset)} {}

// The lanes of a quad have the same offset already. Saying so lets a compiler load once for each quad.
UInt PrimitiveView::shared(UInt offset) const { return mixing_ == Mixing::Quads ? ir::firstOfQuad(offset) : offset; }

Float PrimitiveView::evaluate(size_t plane, PixelPosition at) const {
  const Float x = at.x - field<Float>(record_, offsetof(Primitive, originX));
  const Float y = at.y - field<Float>(record_, offsetof(Primitive, originY));
  const auto term = [&](size_t member) { return field<Float>(record_, plane + member); };
  return fma(term(offsetof(Plane, dx)), x, fma(term(offsetof(Plane, dy)), y, term(offsetof(Plane, atOrigin))));
}

Pointer PrimitiveView::vertex(uint32_t index) const {
  return {listField<Address>(offsetof(WorkList, arena)),
          shared(field<UInt>(record_, offsetof(Primitive, vertices) + index * sizeof(uint32_t)))};
}

// Treats the pixel as a square that is aligned with the line.
Float PrimitiveView::lineCoverage(PixelPosition center) const {
  const Pointer rectangle{listField<Address>(offsetof(WorkList, arena)),
                          field<UInt>(record_, offsetof(Primitive, rectangle))};
  const auto get = [&](size_t member, size_t index = 0) { return field<Float>(rectangle, member + 4 * index); };
  const Float x = center.x - field<Float>(record_, offsetof(Primitive, originX)) - get(offsetof(LineRectangle, center));
  const Float y =
      center.y - field<Float>(record_, offsetof(Primitive, originY)) - get(offsetof(LineRectangle, center), 1);
  const Float alongX = get(offsetof(LineRectangle, direction));
  const Float alongY = get(offsetof(LineRectangle, direction), 1);
  const auto overlap = [](Float at, Float half) {
    return clamp(min(at + 0.5F, half) - max(at - 0.5F, -half), 0.0F, 1.0F);
  };
  return overlap(fma(x, alongX, y * alongY), get(offsetof(LineRectangle, halfLength))) *
         overlap(fma(y, alongX, -x * alongY), get(offsetof(LineRectangle, halfWidth)));
}

Block::Block(UInt index)
    : work_(listElement(offsetof(WorkList, blocks), index, sizeof(BlockWork))),
      number_(narrowField(offsetof(BlockWork, block), 1)) {}

void Block::forEach(FunctionRef<void(const Block&)> body) {
  ir::repeat(listField<UInt>(offsetof(WorkList, count)), [&](UInt index) { body(Block(index)); });
}

// Neither loop branches on the outcome of a test, which no CPU could predict.
void Block::forEachSurvivor(uint32_t samples, FunctionRef<void(const Block&, Coverage&)> test,
                            FunctionRef<void(const Block&, const Coverage&)> body) {
  constexpr uint32_t kBatch = 64;
  // A survivor is its index in the list, and then 16 bits of coverage for each sample.
  const uint32_t stride = std::bit_ceil(4 + 2 * samples);
  const auto coverageOf = [](Pointer survivor, uint32_t sample) { return survivor + size_t{4 + 2 * sample}; };
  const Address survivors = ir::allocate(kBatch * stride);
  const UInt count = listField<UInt>(offsetof(WorkList, count));

  ir::repeat((count + (kBatch - 1)) / kBatch, [&](UInt batch) {
    const ir::Variable<UInt> kept(0U);
    ir::repeat(min(count - batch * kBatch, kBatch), [&](UInt inBatch) {
      const UInt index = batch * kBatch + inBatch;
      const Block block(index);
      Coverage coverage = block.coverage(samples);
      test(block, coverage);
      const Pointer survivor{survivors, kept.get() * stride};
      ir::store(survivor, index);
      for (uint32_t sample = 0; sample < samples; ++sample)
        ir::store(coverageOf(survivor, sample), ir::ballot(coverage[sample].covered), true, 2);
      kept.set(kept.get() + ir::convert<UInt>(ir::ballot(anySample(coverage)) != 0U));
    });
    ir::repeat(kept.get(), [&](UInt number) {
      const Pointer survivor{survivors, number * stride};
      Coverage tested;
      for (uint32_t sample = 0; sample < samples; ++sample)
        tested.push_back(
            {sample, ir::laneBit(ir::load<UInt>(coverageOf(survivor, sample), ir::Memory::Mutable, true, 2))});
      body(Block(ir::load<UInt>(survivor)), tested);
    });
  });
}

PrimitiveView Block::primitive(Mixing mixing) const {
  UInt offset = primitiveOffset();
  if (mixing != Mixing::None)
    offset = field<UInt>({listField<Address>(offsetof(WorkList, lanePrimitives)), offset + ir::laneIndex() * 4U}, 0);
  return {offset, mixing};
}

SampleCoverage Block::sample(UInt index) const {
  const Pointer bits = work_ + offsetof(BlockWork, coverage) + index * 2U;
  return {index, ir::laneBit(ir::load<UInt>(bits, ir::Memory::Invariant, true, 2))};
}

Coverage Block::coverage(uint32_t samples) const {
  Coverage all;
  for (uint32_t index = 0; index < samples; ++index) all.push_back(sample(index));
  return all;
}

UInt Block::left() const { return (number_ & uint32_t(kBlocksAcross - 1)) * uint32_t(kBlockSize); }

UInt Block::top() const {
  return (number_ >> uint32_t(std::countr_zero(uint32_t(kBlocksAcross)))) * uint32_t(kBlockSize);
}

PixelPosition Block::upright(UInt x, UInt y) {
  const auto along = [](UInt inTile, size_t axis) {
    return ir::convert<Float>(field<Int>(listArgument(), offsetof(WorkList, tileCorner) + axis) + ir::as<Int>(inTile));
  };
  return {along(x, offsetof(UprightPoint, x)), along(y, offsetof(UprightPoint, y))};
}

// Offsets are whole subpixels, so the sums are exact in any order. In this order, only the last addition depends on
// both the block and the lane.
PixelPosition Block::inPixel(PixelPosition offset) const {
  const PixelPosition corner = {
      field<Float>(listArgument() + number_ % uint32_t(kBlocksAcross) * 4U, offsetof(WorkList, blockLefts)),
      field<Float>(listArgument() + number_ / uint32_t(kBlocksAcross) * 4U, offsetof(WorkList, blockTops))};
  const auto real = [](UInt value) { return ir::convert<Float>(ir::as<Int>(value)); };
  return {corner.x + (real(laneColumn(ir::laneIndex())) + offset.x),
          corner.y + (real(laneRow(ir::laneIndex())) + offset.y)};
}

Bool Block::inRenderArea(UInt lane) const {
  const RenderArea area;
  const UInt x = left() + laneColumn(lane);
  const UInt y = top() + laneRow(lane);
  return (x >= area.left) & (x < area.right) & (y >= area.top) & (y < area.bottom);
}

UInt Block::laneNearest(UInt x, UInt y) {
  const RenderArea area;
  return laneAt(clamp(x, area.left, area.right - 1U), clamp(y, area.top, area.bottom - 1U));
}

Pointer Block::texels(const TileRegion& region, UInt sample, UInt lane) const {
  const UInt vector = number_ * region.blockBytes() + sample * region.sampleBytes();
  return {listField<Address>(offsetof(WorkList, tileMemory)) + ir::convert<ir::ULong>(vector), lane * 4U,
          region.offset};
}

void countLanes(size_t counter, Bool counted) {
  const Pointer total = Pointer{listField<Address>(offsetof(WorkList, counters))} + counter;
  const UInt lanes = UInt::of(ir::Op::PopCount, ir::ballot(counted));
  ir::store(total, ir::load<ir::ULong>(total) + ir::convert<ir::ULong>(lanes));
}

}  // namespace swivel::raster
