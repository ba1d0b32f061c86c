#include "transfer/jobs.hpp"

namespace swivel::transfer {

void run(const Decode& decode, const Method&) { decode.image->decode(decode.level, decode.offset, decode.extent); }

void run(const Job& job, const Method& method) {
  std::visit([&](const auto& kind) { run(kind, method); }, job);
}

}  // namespace swivel::transfer
