#pragma once

#include "ir/ops.hpp"

namespace swivel::ir {

// How the regions of a program nest. A region is known by the If, Else, Block or Loop that opens it, and a construct
// by its If, Block or Loop.
class Structure {
 public:
  explicit Structure(const Program& program);

  // The region that an instruction is in, or kNoId. The markers of a construct are in the region around it.
  Id regionOf(Id id) const { return entries_[id].region; }
  // The construct that an instruction is in, or kNoId.
  Id constructAround(Id id) const { return regionOf(id) == kNoId ? kNoId : constructOf(regionOf(id)); }
  // The innermost loop that an instruction is in, or kNoId.
  Id loopAround(Id id) const { return entries_[id].loop; }
  // The construct that a marker belongs to.
  Id constructOf(Id marker) const { return entries_[marker].construct; }
  // The marker that closes a region; kNoId for the whole program.
  Id regionEnd(Id region) const { return region == kNoId ? kNoId : entries_[region].end; }
  Id constructEnd(Id construct) const {
    const Id end = regionEnd(construct);
    return regionEnd(end) == kNoId ? end : regionEnd(end);
  }
  // The outermost loop around `id` that starts at `from` or later, or kNoId.
  Id outermostLoop(Id id, Id from) const;

 private:
  struct Entry {
    Id region = kNoId;
    Id loop = kNoId;
    Id construct = kNoId;
    Id end = kNoId;
  };
  std::vector<Entry> entries_;
};

}  // namespace swivel::ir
