// Checks the attachments of one render pass instance: loads, stores, resolves, transitions and subpass dependencies.
#pragma once

#include "icd/commands/commands.hpp"
#include "icd/inspect/check/process_check.hpp"
#include "icd/inspect/check/target_watch.hpp"

namespace swivel::icd {

class PassCheck {
 public:
  PassCheck(check::Timeline timeline, check::Sequence number) : timeline_(timeline), number_(number) {}

  // Gives a use the instance's number and its subpass.
  check::Use within(check::Use use) const;
  const SubpassTargets& targets() const { return targets_; }

  // `next` is the command that begins the next subpass, if there is one.
  void crossBoundary(ProcessCheck& check, const PassInstance& instance, const check::CommandRef& next);
  // For a cmd::ClearingPass.
  void clearAhead(ProcessCheck& check, const cmd::Pass& pass);
  void begin(ProcessCheck& check, const cmd::Pass& pass, const check::CommandRef& command);
  // Those of a draw's or a clear's accesses that the subpass has not made yet.
  Accesses keepNew(Accesses accesses);
  // Earlier draws have run.
  void clear(const Access& access);
  void end(ProcessCheck& check);

 private:
  check::Use useOf(ProcessCheck& check, check::Use::Role role) const;
  // False for the operations by which a cmd::Pass only keeps the contents between subpasses.
  bool isApplications(const Access& access) const;
  void loadOrStore(ProcessCheck& check, const Access& access);
  void transition(ProcessCheck& check, const Access& access);
  std::vector<check::Dependency> secondHalves(FunctionRef<bool(uint32_t source, uint32_t destination)> isWanted) const;
  void shadow(ProcessCheck& check, const Access& load);
  void storeShadow(ProcessCheck& check, uint32_t slot);

  check::Timeline timeline_;
  check::Sequence number_;
  // Null in dynamic rendering.
  const PassInstance* instance_ = nullptr;
  // By subpass dependency.
  std::vector<check::Token> tokens_;

  // Of the current subpass.
  check::CommandRef command_;
  SubpassTargets targets_;
};

}  // namespace swivel::icd
