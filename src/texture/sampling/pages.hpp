// Reads compressed images through the decode cache. image/decode_cache.hpp has the protocol.
#pragma once

#include "texture/sampling/fetch.hpp"

namespace swivel::texture::sampling {

class PageEntry {
 public:
  PageEntry(const BoundView& view, ir::UInt page);

  // From the view's data.
  ir::UInt slotOffset() const;
  ir::Bool isCurrent(ir::UInt epoch) const;

 private:
  ir::UInt entry_;
};

// It must follow the loads of the texels that it vouches for.
ir::UInt loadEpoch(const BoundView& view);

// As fetch(), for a paged view. What is not in the cache comes from the host.
FootprintWords fetchFromPages(const Footprint& footprint, const BoundView& view);
// The ir::HostFunction for that.
void readPagedTexels(uint64_t view, uint64_t requests, uint64_t lanesAndCount);

}  // namespace swivel::texture::sampling
