// The type of a shader's scalar as one letter. They are the letters of Python's struct module.
#pragma once

#include <bit>
#include <cstdint>
#include <string_view>
#include <variant>

#include "ir/exact_float.hpp"

namespace swivel::texture::probe {

inline constexpr char kBoolCode = '?';

constexpr char integerCode(uint32_t bits, bool isSigned) {
  return (isSigned ? "bhiq" : "BHIQ")[std::countr_zero(bits / 8)];
}
constexpr char floatCode(uint32_t bits) { return "efd"[std::countr_zero(bits / 16)]; }

constexpr uint32_t bytesOf(char code) {
  const auto isAmong = [=](std::string_view codes) { return codes.find(code) != std::string_view::npos; };
  return isAmong("qQd") ? 8 : isAmong("iIf") ? 4 : isAmong("hHe") ? 2 : 1;
}

inline std::variant<bool, int64_t, uint64_t, float, double> decodeScalar(char code, uint64_t bits) {
  const uint32_t unused = 64 - 8 * bytesOf(code);
  switch (code) {
    case kBoolCode: return bits != 0;
    case 'e': return ir::exact::halfToFloat(uint32_t(bits));
    case 'f': return std::bit_cast<float>(uint32_t(bits));
    case 'd': return std::bit_cast<double>(bits);
    default: break;
  }
  if (code >= 'a') return int64_t(bits << unused) >> unused;
  return bits << unused >> unused;
}

}  // namespace swivel::texture::probe
