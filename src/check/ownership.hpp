// Which queue family owns the contents that the device has written.
#pragma once

#include <optional>

#include "check/footprint.hpp"
#include "check/use.hpp"

namespace swivel::check {

// It follows every resource. Whether one needs transfers at all is asked only once contents seem lost.
class OwnershipTracker {
 public:
  struct Contents {
    uint32_t family = VK_QUEUE_FAMILY_IGNORED;
    CommandRef writer;
    Footprint footprint;
    // One half of a transfer to `nextFamily`, whose other half has not come.
    CommandRef releaser, acquirer;
    uint32_t nextFamily = VK_QUEUE_FAMILY_IGNORED;
  };
  struct Loss {
    Contents contents;
    Range bytes;
  };

  // A write takes ownership. A read gives the first contents that another family owns, which are then forgotten.
  std::optional<Loss> access(const Use& use, const Footprint& footprint);
  // The release if the barrier runs on the family `from`, and otherwise the acquire.
  void transfer(const Use& barrier, Range range, uint32_t from, uint32_t to);
  void forget(Range range) { contents_.erase(range); }

 private:
  RangeMap<Contents> contents_;
};

}  // namespace swivel::check
