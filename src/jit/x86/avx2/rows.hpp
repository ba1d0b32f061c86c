// Accesses to a row of neighbouring words for each lane. A column is one word of every lane. Lanes are loaded one by
// one, which is as fast as a gather at best, and several times as fast on some CPUs.
#pragma once

#include "jit/x86/avx2/lane_addresses.hpp"

namespace swivel::jit::x86::avx2 {

using Columns = std::vector<Halves>;

class Rows {
 public:
  using LevelValues = YmmValueMap;
  static constexpr unsigned kWidestLoad = 4;

  explicit Rows(YmmValueMap& values) : values_(values), out_(values.out()) {}

  // Rows have 1 to 4 words.
  Columns load(const Site& site, uint64_t displacement, unsigned words);
  void store(const Site& site, uint64_t displacement, const Columns& columns);
  // Of 1 or 2 bytes a lane.
  Halves loadNarrow(const Site& site, uint64_t displacement, uint32_t bytes);
  void storeNarrow(const Site& site, uint64_t displacement, uint32_t bytes, Halves column);

 private:
  Address startOf(const Site& site, uint64_t displacement, size_t half);

  Reg loadFrom(const Opcode& opcode, Address address) { return out_.vector({.opcode = opcode, .address = address}); }
  Reg insertFrom(const Opcode& opcode, Reg vector, uint8_t place, Address address);
  Reg loadElements(LaneAddresses& addresses, std::initializer_list<uint32_t> lanes);
  Reg loadTwoQuads(LaneAddresses& addresses, uint32_t lane);
  Reg loadThreeWords(LaneAddresses& addresses, uint32_t lane);
  // Gives one half of each column.
  Block loadHalf(const Site& site, uint64_t displacement, unsigned words, size_t half);

  void storeTo(const Opcode& opcode, Reg vector, Address address, uint8_t immediate = 0);
  template <typename Store>
  void storeHalves(const Site& site, bool isDense, Store store);
  void storeElements(LaneAddresses& addresses, Reg column, uint32_t bytes);
  void storePairs(LaneAddresses& addresses, Reg low, Reg high, bool isDense);
  void storeQuads(LaneAddresses& addresses, const Block& columns, size_t words);

  YmmValueMap& values_;
  Listing& out_;
  // The rows of a texture or the parts of a record are often loaded with the same offsets, one after another.
  ir::Id latestRegion_ = ir::kNoId;
  std::array<ScalarPairs, 2> latestOffsets_;
};

}  // namespace swivel::jit::x86::avx2
