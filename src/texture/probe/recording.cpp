#include "texture/probe/recording.hpp"

#include <algorithm>
#include <bit>
#include <string_view>
#include <utility>

#include "base/current.hpp"
#include "base/settings.hpp"

namespace swivel::texture::probe {
namespace {

// A lower SWIVEL_TRACE_REPEATS must not cut the events that each sample of a pixel has.
constexpr uint32_t kLeastEventRepeats = 256;
constexpr size_t kMaxSteps = 100'000;

}  // namespace

Recording& Recording::current() { return *Current<Recording>::pointer; }

void Recording::during(FunctionRef<void()> run) {
  const Current current(*this);
  run();
}

void Recording::add(const Report& probe, const Lanes* values, uint32_t lanes) {
  if ((lanes & followed) == 0) return;
  if (probe.kind == Report::Kind::Event) omitting_ = !admitsEvent(probe);
  if (probe.kind == Report::Kind::Step ? !admitsStep(probe) : omitting_) return;
  for (Observation& observation : reports_.emplace_back(probe).observations) {
    for (uint32_t& word : observation.words) word = (*values++)[std::countr_zero(followed)];
  }
}

bool Recording::admitsEvent(const Report& probe) {
  if (probe.name == std::string_view("shader")) {
    stepRepeats_.clear();
    gap_.reset();
  }
  const bool admitted = ++eventRepeats_[&probe] <= std::max(kLeastEventRepeats, uint32_t(settings().traceRepeats));
  omitted_ += !admitted;
  return admitted;
}

bool Recording::admitsStep(const Report& probe) {
  const bool isFull = steps_ == kMaxSteps;
  uint32_t& repeats = stepRepeats_[&probe];
  if (!isFull && repeats < uint32_t(settings().traceRepeats)) {
    ++repeats;
    ++steps_;
    gap_.reset();
    return true;
  }
  if (!gap_) {
    gap_ = reports_.size();
    const Observation bound{.name = isFull ? "max_steps" : "max_repeats",
                            .words = {isFull ? uint32_t{kMaxSteps} : repeats}};
    reports_.push_back({Report::Kind::Step, "omitted", {{.name = "count", .words = {0}}, bound}});
  }
  uint32_t& count = reports_[*gap_].observations[0].words[0];
  count += count != UINT32_MAX;
  return false;
}

void Recording::followFirst(uint32_t lanes) {
  followed = hasPicked_ ? 0 : lanes & (0U - lanes);
  hasPicked_ |= followed != 0;
}

std::vector<Report> Recording::take() {
  if (omitted_ != 0)
    reports_.push_back({Report::Kind::Event, "omitted", {{.name = "count", .words = {std::exchange(omitted_, 0)}}}});
  eventRepeats_.clear();
  gap_.reset();
  return std::exchange(reports_, {});
}

}  // namespace swivel::texture::probe
