// A parallel loop whose steps end one at a time, in order.
#pragma once

#include <cstddef>

#include "base/function_ref.hpp"

namespace swivel {

// For each index below count, calls prepare(index) in parallel, and later commit(index). Commits run in rising order,
// and never two at once. An index is prepared only after the one `window` before it has been committed.
void orderedFor(size_t count, size_t window, FunctionRef<void(size_t index)> prepare,
                FunctionRef<void(size_t index)> commit);

}  // namespace swivel
