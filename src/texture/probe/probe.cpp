#include "texture/probe/probe.hpp"

#include <bit>
#include <cassert>
#include <map>
#include <utility>

#include "base/settings.hpp"

namespace swivel::texture::probe {
namespace {

using ir::UInt;
using ir::ULong;
using Shape = Observation::Shape;
using Lanes = std::array<uint32_t, ir::kLanes>;

constexpr uint32_t kLaneArgument = ir::kMaxParameters - 1;
// A probe in a loop stops reporting after this many events.
constexpr uint32_t kMaxRepeats = 256;

// This thread's T, for as long as the scope lives.
template <typename T>
class Current {
 public:
  explicit Current(T& value) : outer_(std::exchange(pointer, &value)) {}
  ~Current() { pointer = outer_; }
  Current(const Current&) = delete;
  Current& operator=(const Current&) = delete;

  static inline thread_local T* pointer = nullptr;

 private:
  T* outer_;
};

struct BuildContext {
  const ImageSymbols& symbols;
  std::deque<Report>& probes;
};

struct RunContext {
  // The bit of the traced lane, or zero.
  uint32_t followed = 0;
  std::vector<Report> reports;
  std::map<const Report*, uint32_t> repeats;
  bool omitting = false;
  uint32_t omitted = 0;
};

void takeReport(uint64_t probeAddress, uint64_t valuesAddress, uint64_t lanes) {
  RunContext& running = *Current<RunContext>::pointer;
  if ((lanes & running.followed) == 0) return;
  const auto* probe = reinterpret_cast<const Report*>(probeAddress);
  if (probe->kind == Report::Kind::Event) {
    running.omitting = ++running.repeats[probe] > kMaxRepeats;
    running.omitted += running.omitting;
  }
  if (running.omitting) return;

  const auto* values = reinterpret_cast<const Lanes*>(valuesAddress);
  for (Observation& observation : running.reports.emplace_back(*probe).observations) {
    for (uint32_t& word : observation.words) word = (*values++)[std::countr_zero(running.followed)];
  }
}

void changeLane(uint64_t, uint64_t, uint64_t lanes) { Current<RunContext>::pointer->followed = uint32_t(lanes); }

void callWithLanes(ir::HostFunction function, ULong first, ULong second, ir::Bool lanes) {
  ir::call(uint64_t{reinterpret_cast<uintptr_t>(function)}, first, second,
           ir::convert<ULong>(ir::ballot(lanes & ir::activeMask())));
}

void addProbe(Report::Kind kind, const char* name, const Fields& fields, ir::Bool when) {
  assert(active());
  Report& probe = Current<BuildContext>::pointer->probes.emplace_back(Report{kind, name});
  std::vector<UInt> values;
  for (const Field& field : fields) {
    if (field.values.empty() && field.observation.text.empty()) continue;
    probe.observations.emplace_back(field.observation).words.resize(field.values.size());
    values.insert(values.end(), field.values.begin(), field.values.end());
  }
  const ir::Pointer memory{ir::allocate(uint32_t((values.size() + 1) * sizeof(Lanes))), ir::laneIndex() * 4U};
  for (size_t index = 0; index < values.size(); ++index) ir::store(memory + index * sizeof(Lanes), values[index]);
  callWithLanes(takeReport, jit::argument(&probe), memory.base, when);
}

}  // namespace

Field::Field(const char* name, std::string text) : observation{name, Shape::Text, {}, std::move(text)} {}

Field::Field(const char* name, NumberType type, std::span<const UInt> words) : observation{name, Shape::Numbers, type} {
  for (const UInt word : words) add(word);
}

Field Field::choice(const char* name, UInt position, std::span<const char* const> names) {
  Field field(name, position);
  field.observation = {.name = name, .shape = Shape::Choice, .names = names};
  return field;
}

Field Field::set(const char* name, UInt bits) {
  Field field(name, bits);
  field.observation.shape = Shape::Set;
  return field;
}

Field Field::encoded(const char* name, VkFormat format, const TexelWords& words) {
  Field field(name, words);
  field.observation = {.name = name, .shape = Shape::Texel, .format = format};
  return field;
}

Field Field::color(const char* name, const image::FormatInfo& format, const Texel& texel) {
  return {name, numberTypeOf(format), texel};
}

bool active() { return Current<BuildContext>::pointer != nullptr; }
const ImageSymbols& symbols() { return Current<BuildContext>::pointer->symbols; }

void event(const char* type, const Fields& fields, ir::Bool when) { addProbe(Report::Kind::Event, type, fields, when); }
void detail(const Fields& fields, ir::Bool when) { addProbe(Report::Kind::Detail, nullptr, fields, when); }
void entry(const char* list, const Fields& fields, ir::Bool when) { addProbe(Report::Kind::Entry, list, fields, when); }

ir::Bool chosenLane() { return ir::laneIndex() == ir::convert<UInt>(ir::parameter(kLaneArgument)); }
void follow(ir::Bool lane) { callWithLanes(changeLane, uint64_t{0}, uint64_t{0}, lane); }

ProbedRoutine::ProbedRoutine(const ImageSymbols& symbols, FunctionRef<void()> build) {
  BuildContext building{symbols, probes_};
  const Current current(building);
  ir::Builder builder;
  build();
  routine_ = jit::Routine::create(builder.finish(), "probed", Tier::Interpret);
}

std::vector<Report> ProbedRoutine::run(jit::Arguments arguments, uint32_t lane) const {
  assert(lane < ir::kLanes);
  RunContext running{.followed = 1U << lane};
  const Current current(running);
  arguments[kLaneArgument] = lane;
  routine_->run(arguments);
  if (running.omitted != 0) {
    running.reports.push_back({Report::Kind::Event, "omitted", {{.name = "count", .words = {running.omitted}}}});
  }
  return std::move(running.reports);
}

}  // namespace swivel::texture::probe
