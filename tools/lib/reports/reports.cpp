#include "tools/lib/reports/reports.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <stdexcept>

namespace swivel::reports {

void writeReport(const std::string& path, const std::string& text) {
  std::FILE* file = std::fopen(path.c_str(), "wb");
  const bool written = file && std::fwrite(text.data(), 1, text.size(), file) == text.size();
  if (!file || std::fclose(file) != 0 || !written) {
    throw std::runtime_error(fmt::format("could not write {}: {}", path, std::strerror(errno)));
  }
}

}  // namespace swivel::reports
