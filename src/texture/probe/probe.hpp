// Probes let the code that builds a routine report the values that pass through it. They are only built into a
// ProbedRoutine, so other routines pay nothing. Their names are those of docs/trace.md's JSON, and must never change.
#pragma once

#include <deque>

#include "jit/routine.hpp"
#include "texture/codec.hpp"
#include "texture/probe/report.hpp"

namespace swivel::texture::probe {

class Recording;

// The source-level names of a shader's images.
struct ImageSymbols {
  struct Image {
    std::string name;
    uint32_t set = 0;
    uint32_t binding = 0;
    // BindingLayout::offset, which identifies it in image instructions.
    uint32_t offset = 0;
  };
  std::vector<Image> images;
};

// A value to report. Values that are not present() are left out, and so is a field that has none.
struct Field {
  Field() = default;
  Field(const char* name, std::string text);
  Field(const char* name, NumberType type, std::span<const ir::UInt> words);
  template <typename T>
  Field(const char* name, ir::Value<T> value) : observation{name, Observation::Shape::Number, typeOf<T>()} {
    add(value);
  }
  template <typename T, size_t count>
  Field(const char* name, const std::array<ir::Value<T>, count>& values)
      : observation{name, Observation::Shape::Numbers, typeOf<T>()} {
    for (const ir::Value<T> value : values) add(value);
  }
  static Field choice(const char* name, ir::UInt position, std::span<const char* const> names);
  static Field set(const char* name, ir::UInt bits);
  static Field encoded(const char* name, VkFormat format, const TexelWords& words);
  // A texel of that format, decoded.
  static Field color(const char* name, const image::FormatInfo& format, const Texel& texel);
  // These take the `text` of their Observation::Shape.
  static Field pattern(const char* name, std::string text, std::span<const ir::UInt> words);
  static Field value(std::string text, std::span<const ir::UInt> words);

  Observation observation;
  std::vector<ir::UInt> values;

 private:
  template <typename T>
  static constexpr NumberType typeOf() {
    using enum NumberType;
    return std::is_same_v<T, bool> ? Bool : std::is_same_v<T, float> ? Float : std::is_signed_v<T> ? Int : UInt;
  }
  void add(ir::Bool value) { values.push_back(ir::convert<ir::UInt>(value)); }
  template <typename V>
  void add(V value) {
    if (value.present()) values.push_back(ir::as<ir::UInt>(value));
  }
};

using Fields = std::vector<Field>;

// What `build` emits is not reported.
void withoutProbes(FunctionRef<void()> build);
// Whether this thread is building a ProbedRoutine. The functions below may only be called then.
bool active();
const ImageSymbols& symbols();

// Each makes a Report of its kind, if the lane that is followed is active and `when` holds there.
void event(const char* type, const Fields& fields, ir::Bool when = true);
void detail(const Fields& fields, ir::Bool when = true);
void entry(const char* list, const Fields& fields, ir::Bool when = true);
void step(const char* type, const Fields& fields, ir::Bool when = true);

// The lane that is being traced.
ir::Bool chosenLane();
// From here on, follows another lane or none.
void follow(ir::Bool lane);
// As Recording::followFirst().
void followFirst(ir::Bool lanes);

// It is always interpreted and never cached, since its code holds the addresses of its probes.
class ProbedRoutine {
 public:
  ProbedRoutine(const ImageSymbols& symbols, FunctionRef<void()> build);
  ProbedRoutine(const ProbedRoutine&) = delete;
  ProbedRoutine& operator=(const ProbedRoutine&) = delete;

  // Has the same side effects as the routine without probes. The last argument is reserved for the lane.
  std::vector<Report> run(Recording& recording, jit::Arguments arguments, uint32_t lane) const;
  // For a host function that a probed routine has called: its reports join the caller's.
  void runWithinCaller(const jit::Arguments& arguments) const { routine_->run(arguments); }
  // For one that picks its own lane. Run it within Recording::during().
  const jit::Routine& routine() const { return *routine_; }

 private:
  // What each probe reports, with room for the words.
  std::deque<Report> probes_;
  jit::RoutinePtr routine_;
};

}  // namespace swivel::texture::probe
