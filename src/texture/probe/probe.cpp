#include "texture/probe/probe.hpp"

#include <cassert>
#include <utility>

#include "base/current.hpp"
#include "base/settings.hpp"
#include "texture/probe/recording.hpp"

namespace swivel::texture::probe {
namespace {

using ir::UInt;
using ir::ULong;
using Shape = Observation::Shape;

constexpr uint32_t kLaneArgument = ir::kMaxParameters - 1;

struct BuildContext {
  const ImageSymbols& symbols;
  std::deque<Report>& probes;
};

void takeReport(uint64_t probe, uint64_t values, uint64_t lanes) {
  Recording::current().add(*reinterpret_cast<const Report*>(probe), reinterpret_cast<const Lanes*>(values),
                           uint32_t(lanes));
}

void changeLane(uint64_t, uint64_t, uint64_t lanes) { Recording::current().followed = uint32_t(lanes); }
void pickLane(uint64_t, uint64_t, uint64_t lanes) { Recording::current().followFirst(uint32_t(lanes)); }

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

Field Field::pattern(const char* name, std::string text, std::span<const UInt> words) {
  Field field(name, NumberType::Int, words);
  field.observation = {.name = name, .shape = Shape::Pattern, .text = std::move(text)};
  return field;
}

Field Field::value(std::string text, std::span<const UInt> words) {
  Field field = pattern("value", std::move(text), words);
  field.observation.shape = Shape::Value;
  return field;
}

void withoutProbes(FunctionRef<void()> build) {
  const Current<BuildContext> none(nullptr);
  build();
}

bool active() { return Current<BuildContext>::pointer != nullptr; }
const ImageSymbols& symbols() { return Current<BuildContext>::pointer->symbols; }

void event(const char* type, const Fields& fields, ir::Bool when) { addProbe(Report::Kind::Event, type, fields, when); }
void detail(const Fields& fields, ir::Bool when) { addProbe(Report::Kind::Detail, nullptr, fields, when); }
void entry(const char* list, const Fields& fields, ir::Bool when) { addProbe(Report::Kind::Entry, list, fields, when); }
void step(const char* type, const Fields& fields, ir::Bool when) { addProbe(Report::Kind::Step, type, fields, when); }

ir::Bool chosenLane() { return ir::laneIndex() == ir::convert<UInt>(ir::parameter(kLaneArgument)); }
void follow(ir::Bool lane) { callWithLanes(changeLane, uint64_t{0}, uint64_t{0}, lane); }
void followFirst(ir::Bool lanes) { callWithLanes(pickLane, uint64_t{0}, uint64_t{0}, lanes); }

ProbedRoutine::ProbedRoutine(const ImageSymbols& symbols, FunctionRef<void()> build) {
  BuildContext building{symbols, probes_};
  const Current current(building);
  ir::Builder builder;
  build();
  routine_ = jit::Routine::create(builder.finish(), "probed", Tier::Interpret);
}

std::vector<Report> ProbedRoutine::run(Recording& recording, jit::Arguments arguments, uint32_t lane) const {
  assert(lane < ir::kLanes);
  recording.followed = 1U << lane;
  arguments[kLaneArgument] = lane;
  recording.during([&] { routine_->run(arguments); });
  return recording.take();
}

}  // namespace swivel::texture::probe
