#pragma once

#include "tools/sweep/recording.hpp"

namespace swivel::diff {

// `swivel run --dump`: runs the application, and says what its dump holds. Returns the application's exit status, or
// throws if the application succeeded but its dump did not.
int runDumped(sweep::Launch launch, const std::string& folder);

}  // namespace swivel::diff
