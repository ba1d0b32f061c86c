#include "base/log.hpp"

#include <cstdio>

namespace swivel {

void log(LogLevel level, std::string_view message) {
  if (logs(level)) std::fprintf(stderr, "swivel: %.*s\n", int(message.size()), message.data());
}

}  // namespace swivel
