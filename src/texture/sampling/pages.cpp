#include "texture/sampling/pages.hpp"

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "base/deferred_failure.hpp"
#include "base/target.hpp"
#include "ir/ops.hpp"
#include "ir/quads.hpp"

namespace swivel::texture::sampling {
namespace {

using image::PageTable;
using ir::Address;
using ir::Bool;
using ir::UInt;

// One texel of each lane: its page and its offset, which the host replaces with its two words.
using Request = std::array<std::array<uint32_t, ir::kLanes>, 2>;

// Gives whether all entries that matter are current.
Bool loadFromSlots(const Footprint& footprint, const BoundView& view, uint32_t texelsInPage,
                   const WordVariables& result) {
  const image::FormatInfo format = view.format();
  FootprintWords texels;
  std::vector<PageEntry> entries;
  for (uint32_t first = 0; first < footprint.count; first += texelsInPage) {
    const Location location = footprint.locations[first];
    ir::Pointer row{view.data(), entries.emplace_back(view, location.page).slotOffset() + location.offset};
    if (texelsInPage == 1) texels[first] = loadWords(format, row);
    for (uint32_t texel = first; texel + 1 < first + texelsInPage;
         texel += 2, row = row + size_t{view.pageShape().rowPitch()})
      std::ranges::copy(loadNeighbours(format, row), &texels[texel]);
  }
  result.set(texels);
  const UInt epoch = loadEpoch(view);
  Bool current = true;
  for (const PageEntry& entry : entries) current = current & entry.isCurrent(epoch);
  return !ir::anyInActiveQuads(!current);
}

FootprintWords askHost(const Footprint& footprint, const BoundView& view) {
  const Address requests = ir::allocate(footprint.count * sizeof(Request));
  const auto wordOf = [&](size_t texel, size_t word) {
    return ir::Pointer{requests, ir::laneIndex() * 4U, texel * sizeof(Request) + word * sizeof(Request::value_type)};
  };
  for (uint32_t texel = 0; texel < footprint.count; ++texel) {
    ir::storeAllLanes(wordOf(texel, 0), footprint.locations[texel].page);
    ir::storeAllLanes(wordOf(texel, 1), footprint.locations[texel].offset);
  }
  ir::call(view.field<Address>(offsetof(ImageView, readPaged)), view.address, requests,
           ir::convert<ir::ULong>(ir::ballotOfQuads(ir::activeMask()) | footprint.count << ir::kLanes));
  FootprintWords texels;
  for (uint32_t texel = 0; texel < footprint.count; ++texel)
    texels[texel] = {ir::load<UInt>(wordOf(texel, 0)), ir::load<UInt>(wordOf(texel, 1))};
  return texels;
}

}  // namespace

PageEntry::PageEntry(const BoundView& view, UInt page)
    : entry_(ir::load<UInt>({view.field<Address>(offsetof(ImageView, pageEntries)), page * 4U})) {}

UInt PageEntry::slotOffset() const { return (entry_ & PageTable::kSlotMask) * PageTable::kSlotBytes; }

Bool PageEntry::isCurrent(UInt epoch) const { return (entry_ ^ (epoch | PageTable::kChecked)) < PageTable::kChecked; }

UInt loadEpoch(const BoundView& view) {
  if (!activeTarget().keepsLoadsInOrder) ir::Builder::current().emit(ir::Op::Fence, ir::Type::Void);
  return ir::load<UInt>({view.field<Address>(offsetof(ImageView, decodeEpoch))}, ir::Memory::Volatile);
}

FootprintWords fetchFromPages(const Footprint& footprint, const BoundView& view) {
  const WordVariables texels(footprint.count, view.format().wordCount());
  const ir::Variable<Bool> found;
  // Unless they wrap, the texels of one slice are all in the first one's page or its apron.
  ir::ifLikely(
      footprint.count == 1 ? true : !ir::anyInActiveQuads(footprint.scattered),
      [&] { found.set(loadFromSlots(footprint, view, std::min(footprint.count, 4U), texels)); },
      [&] { found.set(loadFromSlots(footprint, view, 1, texels)); });
  ir::ifLikely(found.get(), [] {}, [&] { texels.set(askHost(footprint, view)); });
  return texels.get();
}

void readPagedTexels(uint64_t view, uint64_t requests, uint64_t lanesAndCount) {
  PageTable& pages = *reinterpret_cast<const ImageView*>(view)->pages;
  // Nothing may unwind through the calling routine.
  try {
    const std::span texels(reinterpret_cast<Request*>(requests), lanesAndCount >> ir::kLanes);
    const auto wanted = texels[0][0];
    for (uint32_t lanes = lanesAndCount & ir::kAllLanes; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const auto demand = uint32_t(std::ranges::count(wanted, wanted[lane]));
      for (auto& [first, second] : texels) {
        const uint64_t texel = pages.read(first[lane], second[lane], demand);
        first[lane] = uint32_t(texel);
        second[lane] = uint32_t(texel >> 32U);
      }
    }
  } catch (...) {
    deferFailure();
  }
}

}  // namespace swivel::texture::sampling
