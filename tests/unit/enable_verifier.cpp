// The unit tests link the release libraries, in which the lane IR verifier is off by default.
#include "ir/verifier.hpp"

[[maybe_unused]] static const bool kVerifierEnabled = swivel::ir::verifierEnabled = true;
