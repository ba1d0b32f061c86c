#pragma once

#include "tools/cli/conform/cases/case.hpp"
#include "tools/lib/launcher/child.hpp"

namespace swivel::conform {

// Runs cases in another process, so that a driver that crashes, hangs or loses its device fails only one of them.
class Session {
 public:
  // Throws if the device cannot be opened.
  Session(const Cases& cases, client::InstanceOptions driver, double timeout);

  const std::vector<reports::Fact>& facts() const { return facts_; }
  Result run(size_t index);

 private:
  void start();

  const Cases& cases_;
  client::InstanceOptions driver_;
  double timeout_;
  std::optional<launcher::Child> child_;
  std::vector<reports::Fact> facts_;
};

}  // namespace swivel::conform
