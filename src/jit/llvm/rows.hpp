// Accesses to a row of neighbouring words for each lane. Up to two words, one gather or scatter is fastest; beyond
// that, an access for each lane and a transposition. Rows that follow each other without a gap move as whole vectors.
#pragma once

#include <algorithm>
#include <functional>

#include "jit/lane_patterns.hpp"
#include "jit/llvm/writer.hpp"

namespace swivel::jit::optimizer {

// The operands that the accesses of a group share.
struct Site {
  Value base;
  Value offset;
  Value guard;
  // If not 0, the offset is this many bytes a lane.
  uint32_t stride;
  // What the offsets are likely to be, if that is known. With `anchors`, it has been checked.
  const LanePattern* pattern = nullptr;
  // By lane: the address of its anchor.
  Values anchors = {};
  // The lanes of each quad have the same offset.
  bool isSharedByQuads = false;
  // Where the offsets also lie in memory, if they do.
  Value storedOffsets = nullptr;

  bool isGuarded() const { return !LLVMIsConstant(guard) || Writer::isVector(guard) || LLVMIsNull(guard); }
};

class Rows {
 public:
  explicit Rows(Writer& out) : out_(out) {}

  // The widest row that load() takes, in words.
  unsigned widestLoad() const { return std::max(4U, out_.target().vectorBytes / 8); }
  // Gives a vector of i32 for each of 1 to 4, or widestLoad(), words.
  Values load(const Site& site, uint64_t displacement, unsigned words);
  // Takes a vector of i32 for each of 1 to 4 words.
  void store(const Site& site, uint64_t displacement, const Values& columns);
  // One integer of any width for each lane.
  Value loadEach(const Site& site, uint64_t displacement, LLVMTypeRef element);
  void storeEach(const Site& site, uint64_t displacement, Value vector);

  // Writes the code for one lane's scalar.
  using PerLane = std::function<Value(unsigned lane)>;
  // Lanes that are guarded off get a harmless address, so there is no branch.
  PerLane laneAddresses(const Site& site, uint64_t displacement, bool forStore);
  // Whether rows of this many words are loaded as whole vectors.
  bool isDense(const Site& site, unsigned words) const;
  // Where an access goes when its guard is false. There is room for a vector of any type.
  Value dummyAddress(bool forStore);

 private:
  PerLane laneOffsets(const Site& site);
  Value fullAddresses(const Site& site, uint64_t displacement);
  Value pointerVector(const Site& site, uint64_t displacement);
  Value loadByPattern(const Site& site, uint64_t displacement, LLVMTypeRef element);
  Value loadRow(Value address, unsigned words);
  Values loadForQuads(const Site& site, uint64_t displacement, unsigned words);
  Values loadPairs(const Site& site, uint64_t displacement);
  Value guardOfPart(const Site& site, unsigned words, unsigned part);
  Values loadDense(const Site& site, uint64_t displacement, unsigned words);
  void storeDense(const Site& site, uint64_t displacement, Values columns);
  Values transpose(const Values& quads);

  Writer& out_;
  Value zeros_ = nullptr;
  Value sink_ = nullptr;
};

}  // namespace swivel::jit::optimizer
