// Accesses to a row of neighbouring words for each lane, chosen as in llvm/rows.hpp. A column is one word of every
// lane.
#pragma once

#include "jit/x86/avx512/value_map.hpp"
#include "jit/x86/site.hpp"

namespace swivel::jit::x86::avx512 {

using Site = SiteGuardedBy<Reg>;
using Columns = std::vector<Reg>;

class Rows {
 public:
  using LevelValues = ZmmValueMap;
  static constexpr unsigned kWidestLoad = 8;

  explicit Rows(ZmmValueMap& values) : values_(values), out_(values.out()) {}

  // Rows have 1 to 4 words, or kWidestLoad.
  Columns load(const Site& site, uint64_t displacement, unsigned words);
  void store(const Site& site, uint64_t displacement, const Columns& columns);
  // Of 1 or 2 bytes a lane.
  Reg loadNarrow(const Site& site, uint64_t displacement, uint32_t bytes);
  void storeNarrow(const Site& site, uint64_t displacement, uint32_t bytes, Reg column);

 private:
  class LaneAddresses;
  // Up to 16 lanes of a gather or scatter.
  struct Sparse {
    Address address;
    bool wideIndex;
  };

  Parts fullAddresses(const Site& site);
  std::vector<Sparse> sparseParts(const Site& site, uint64_t displacement, bool wide);
  Reg maskToClear(const Site& site, size_t part);
  Parts gather(const Site& site, uint64_t displacement, bool wide);
  void scatter(const Site& site, uint64_t displacement, Parts data, bool wide);
  Line denseAccess(const Opcode& opcode, const Site& site, uint64_t displacement, unsigned part);
  Reg loadRows(LaneAddresses& addresses, std::initializer_list<uint32_t> lanes, unsigned words);

  ZmmValueMap& values_;
  Listing& out_;
};

}  // namespace swivel::jit::x86::avx512
