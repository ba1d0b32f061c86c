#include "base/deferred_failure.hpp"

#include <exception>
#include <utility>

namespace swivel {
namespace {

thread_local std::exception_ptr deferred;

}  // namespace

void deferFailure() noexcept { deferred = std::current_exception(); }

void throwDeferredFailure() {
  if (deferred) std::rethrow_exception(std::exchange(deferred, nullptr));
}

}  // namespace swivel
