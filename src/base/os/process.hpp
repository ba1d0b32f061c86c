// This process's identity, and fork().
#pragma once

namespace swivel::os {

int processId();

// `inChild` runs in the child of every fork(), where no other thread exists. `before` and `inParent` run in the parent.
// Says whether they were registered.
bool onFork(void (*inChild)(), void (*before)() = nullptr, void (*inParent)() = nullptr);

}  // namespace swivel::os
