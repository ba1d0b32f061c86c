#include "ir/structure.hpp"

namespace swivel::ir {

Structure::Structure(const Program& program) : entries_(program.instructions.size()) {
  Id region = kNoId;
  Id loop = kNoId;
  for (Id id = 0; id < entries_.size(); ++id) {
    const Op op = program.instructions[id].op;
    Id construct = id;
    if (closesRegion(op)) {
      Entry& opener = entries_[region];
      opener.end = id;
      construct = opener.construct;
      loop = opener.loop;
      region = opener.region;
    }
    entries_[id] = {region, loop, construct};
    if (opensRegion(op)) region = id;
    if (op == Op::Loop) loop = id;
  }
}

Id Structure::outermostLoop(Id id, Id from) const {
  Id outermost = kNoId;
  for (Id loop = loopAround(id); loop != kNoId && loop >= from; loop = loopAround(loop)) outermost = loop;
  return outermost;
}

}  // namespace swivel::ir
