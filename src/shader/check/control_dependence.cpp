#include "shader/check/control_dependence.hpp"

#include <algorithm>
#include <unordered_set>

#include "shader/check/shadow.hpp"

namespace swivel::shader::checking {

using Kind = spirv::Statement::Kind;

void ControlDependence::enter(const spirv::Statement& construct, ir::UInt condition) {
  const bool mayDepend = !isKnownZero(condition);
  // A loop's later iterations depend on its breaks.
  const size_t firstWrite = mayDepend || construct.kind == Kind::Loop ? writes_.size() : kNone;
  open_.push_back({construct, current(), open_.size(), firstWrite, mayDepend});
  if (mayDepend) current_.set(max(current(), condition & ~kOnlyCopied));
  // The lowering makes a conditional break of this, and does not visit the Leave.
  if (construct.kind == Kind::If && construct.body.size() == 1 && construct.body[0].kind == Kind::Leave)
    noteBreak(construct.body[0].id);
}

ir::UInt ControlDependence::leave(bool continues) {
  const Construct ended = open_.back();
  open_.pop_back();
  if (ended.outermostBreak < open_.size()) {
    // The paths meet only at the end of an outer construct.
    Construct& outer = open_.back();
    outer.outermostBreak = std::min(outer.outermostBreak, ended.outermostBreak);
    if (ended.mayDepend) outer.firstWrite = std::min(outer.firstWrite, ended.firstWrite);
    outer.mayDepend |= ended.mayDepend;
  } else if (ended.mayDepend && continues) {
    const ir::UInt origin = current();
    spreadTo(ended.firstWrite);
    current_.set(ended.before);
    return origin;
  }
  return 0U;
}

void ControlDependence::spreadTo(size_t firstWrite) const {
  std::unordered_set<const ir::Variable<ir::UInt>*> done;
  for (const ir::Variable<ir::UInt>* origin : std::span(writes_).subspan(firstWrite)) {
    if (done.insert(origin).second) origin->set(max(origin->get(), current()));
  }
}

void ControlDependence::noteBreak(uint32_t scope) {
  size_t depth = open_.size() - 1;
  while (open_[depth].statement.kind == Kind::If || open_[depth].statement.id != scope) --depth;
  open_.back().outermostBreak = std::min(open_.back().outermostBreak, depth);
}

void ControlDependence::noteWrites(std::span<const ir::Variable<ir::UInt>> origins) {
  for (const ir::Variable<ir::UInt>& origin : origins) writes_.push_back(&origin);
}

}  // namespace swivel::shader::checking
