// For code that a routine calls: nothing may unwind through generated code.
#pragma once

namespace swivel {

// Call it in a catch block. The parallel loop that this thread is working for will throw the exception.
void deferFailure() noexcept;
// Throws what this thread has deferred, if anything.
void throwDeferredFailure();

}  // namespace swivel
