#include "base/variant.hpp"

#include <cstdlib>

namespace swivel {

// It is no setting, since only the tools set it.
const Variant& variant() {
  static const Variant kChosen = [] {
    const char* text = secure_getenv("SWIVEL_VARIANT");
    const size_t number = text ? std::strtoul(text, nullptr, 10) : 0;
    return number >= 1 && number <= kVariants.size() ? kVariants[number - 1] : Variant();
  }();
  return kChosen;
}

}  // namespace swivel
