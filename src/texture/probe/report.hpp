// What a probe saw in one lane.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "image/format.hpp"

namespace swivel::texture {

// The last three take two words, low half first.
enum class NumberType : uint8_t { Bool, Int, UInt, Float, Long, ULong, Double };

constexpr uint32_t wordsIn(NumberType type) { return type >= NumberType::Long ? 2 : 1; }

// Of a decoded texel's components.
inline NumberType numberTypeOf(const image::FormatInfo& format) {
  if (!format.isInteger()) return NumberType::Float;
  return format.numeric == image::Numeric::Sint ? NumberType::Int : NumberType::UInt;
}

struct Observation {
  enum class Shape : uint8_t {
    Text,
    Number,
    Numbers,
    // The word is a position in `names`.
    Choice,
    // The word stands for the positions of its bits that are set.
    Set,
    // The words are encoded in `format`.
    Texel,
    // `text`, with the next word in place of each kPlaceholder.
    Pattern,
    // `text` has a letter of scalar_code.hpp for each scalar, and parentheses around each composite.
    Value,
  };
  static constexpr char kPlaceholder = '\0';

  const char* name = nullptr;
  Shape shape = Shape::Number;
  NumberType type = NumberType::UInt;
  std::string text;
  std::span<const char* const> names;
  VkFormat format = VK_FORMAT_UNDEFINED;
  std::vector<uint32_t> words;
};

struct Report {
  enum class Kind : uint8_t {
    // Something of the type `name` happened.
    Event,
    // More about the last event.
    Detail,
    // An entry for the last event's list `name`.
    Entry,
    // The shader did something of the type `name`.
    Step,
  };

  Kind kind = Kind::Event;
  const char* name = nullptr;
  std::vector<Observation> observations;
};

}  // namespace swivel::texture
