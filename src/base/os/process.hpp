// This process's identity, fork() and exit().
#pragma once

namespace swivel::os {

int processId();

// `inChild` runs in the child of every fork(), where no other thread exists. `before` and `inParent` run in the parent.
// Says whether they were registered.
bool onFork(void (*inChild)(), void (*before)() = nullptr, void (*inParent)() = nullptr);

// Has exit() call it, before it destroys the static objects that exist now. Says whether it was registered.
bool onExit(void (*handler)());

}  // namespace swivel::os
