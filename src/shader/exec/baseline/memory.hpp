// Chooses the code for each Load and Store.
#pragma once

#include "shader/exec/baseline/rows.hpp"
#include "shader/exec/held_stores.hpp"
#include "shader/exec/load_groups.hpp"

namespace swivel::shader::baseline {

class MemorySelection {
 public:
  explicit MemorySelection(Values& values);

  void load(ir::Id id);
  // Stores to neighbouring words are held back, and written together.
  void store(ir::Id id);
  void flush() { held_.write(); }

 private:
  bool isGuarded(const ir::Instruction& access) const;
  Site siteOf(const ir::Instruction& access);
  Address uniformAddress(const ir::Instruction& access);
  void loadUniform(ir::Id id);
  Columns loadColumns(ir::Id id);

  Values& values_;
  const Plan& plan_;
  Listing& out_;
  Rows rows_;
  LoadGroups groups_;
  std::vector<Columns> loaded_;
  HeldStores<Rows, Site, Reg> held_{rows_};
};

}  // namespace swivel::shader::baseline
