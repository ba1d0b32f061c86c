// Collects what the probes of a routine report, within the bounds that docs/trace.md states.
#pragma once

#include <map>
#include <optional>

#include "base/function_ref.hpp"
#include "ir/program.hpp"
#include "texture/probe/report.hpp"

namespace swivel::texture::probe {

using Lanes = std::array<uint32_t, ir::kLanes>;

// For one thread at a time.
class Recording {
 public:
  // The one whose during() this thread is in.
  static Recording& current();
  void during(FunctionRef<void()> run);

  // `values` has a row for each of the probe's words.
  void add(const Report& probe, const Lanes* values, uint32_t lanes);
  // Follows the first of the lanes, or none if this has picked one before.
  void followFirst(uint32_t lanes);
  // Gives the reports since the last call. The bound on steps goes on counting.
  std::vector<Report> take();

  // The bit of the traced lane, or zero.
  uint32_t followed = 0;

 private:
  bool admitsEvent(const Report& probe);
  bool admitsStep(const Report& probe);

  std::vector<Report> reports_;
  std::map<const Report*, uint32_t> eventRepeats_;
  std::map<const Report*, uint32_t> stepRepeats_;
  size_t steps_ = 0;
  // The position of the report that counts the steps which are being left out.
  std::optional<size_t> gap_;
  bool hasPicked_ = false;
  bool omitting_ = false;
  uint32_t omitted_ = 0;
};

}  // namespace swivel::texture::probe
