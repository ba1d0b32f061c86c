// The `swivel run` command. Both forms return the application's exit status.
#pragma once

#include "tools/lib/launcher/recording.hpp"

namespace swivel::run {

int run(const launcher::Launch& launch);

// Also says what the dump holds. Throws if the application succeeded but its dump did not.
int runDumped(const launcher::Launch& launch, const std::string& folder);

}  // namespace swivel::run
