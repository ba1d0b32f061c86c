// Turns accesses into the outputs of a dump's entry.
#pragma once

#include <set>

#include "icd/commands/accesses/access.hpp"
#include "icd/inspect/process_dump.hpp"
#include "raster/state.hpp"

namespace swivel::icd {

// Gathers the shaders of a command, and the memory that it writes, each once.
class Outputs {
 public:
  // These write the shaders' files at once, in case the command never returns.
  void add(const shader::Shader& shader);
  void add(const raster::Shaders& shaders);
  // Takes what transfers, shaders and transform feedback write.
  void add(const Accesses& accesses);
  // Reads the memory now. A pass's `stores` come first.
  void dump(dump::Entry entry, const Accesses& stores = {}) const;

 private:
  void addOnce(const char* prefix, const Access& access);

  std::vector<dump::Shader> shaders_;
  std::vector<std::pair<std::string, Access>> writes_;
  std::set<std::pair<const std::byte*, size_t>> ranges_;
};

}  // namespace swivel::icd
