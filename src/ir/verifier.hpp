// Checks a program against the invariants in invariants.def.
#pragma once

#include <optional>

#include "ir/program.hpp"

namespace swivel::ir {

// The forms that a program passes through, in order.
enum class Form : uint8_t {
  Built,    // From the builder, or unrolled.
  Ssa,      // After toSsa().
  Lowered,  // After lowerMasks().
  Final,    // After hoistInvariants(). The tiers run this.
};

enum class Invariant : uint8_t {
#define SWIVEL_INVARIANT(name, ...) name,
#include "ir/invariants.def"
};

struct Violation {
  Invariant invariant;
  Id instruction;
};

std::optional<Violation> findViolation(const Program& program, Form form);

// Whether verify() does anything. Tests, which link the release libraries, set it before main().
#ifdef NDEBUG
inline bool verifierEnabled = false;
#else
inline bool verifierEnabled = true;
#endif

// If the output of `pass` breaks an invariant, this prints both and aborts, as a failed assertion does.
void verify(const Program& program, Form form, const char* pass);

}  // namespace swivel::ir
