// Turns the accesses that commands describe into those that the checker takes.
#pragma once

#include "check/texels.hpp"
#include "icd/commands/accesses/access.hpp"

namespace swivel::icd {

check::TransferSide sideOf(const Access& access);
// All of the subresources that it touches, with the layout that it needs.
check::Place subresourcesOf(const Access& access);

// `use` is the access's, but for its scope.
void checkAccess(check::Checker& checker, check::Use use, const Access& access);
void define(check::Checker& checker, const Access& access);
void discard(check::Checker& checker, const check::Use& use, const Access& access, check::Discard::Cause cause);
// Sets the new layout, and discards the contents if the transition does.
void applyTransition(check::Checker& checker, const check::Use& use, const Access& transition);

}  // namespace swivel::icd
