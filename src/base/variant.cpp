#include "base/variant.hpp"

#include <cstdlib>

namespace swivel {

// It is no setting, since only the tools set it.
const Variant& variant() {
  static const Variant kChosen = [] {
    const char* text = secure_getenv("SWIVEL_VARIANT");
    char* rest = nullptr;
    const size_t number = text ? std::strtoul(text, &rest, 10) : 0;
    if (number < 1 || number > kVariants.size()) return Variant();
    Variant chosen = kVariants[number - 1];
    if (*rest == ',') chosen.encodingError = uint8_t(std::strtoul(rest + 1, nullptr, 10));
    return chosen;
  }();
  return kChosen;
}

}  // namespace swivel
