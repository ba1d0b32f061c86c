#include "transfer/jobs.hpp"

namespace swivel::transfer {

void run(const Job& job, const Method& method) {
  std::visit([&](const auto& kind) { run(kind, method); }, job);
}

}  // namespace swivel::transfer
