#include "jit/x86/liveness.hpp"

#include <algorithm>
#include <utility>

namespace swivel::jit::x86 {

void removeUnusedLines(Listing& listing) {
  std::vector<Line>& lines = listing.lines;
  std::vector<uint8_t> isRead(listing.registers.size());
  auto kept = lines.end();
  bool nextStays = true;
  for (auto line = lines.end(); line-- != lines.begin();) {
    nextStays = line->result != kNoReg ? isRead[line->result] || listing.registers[line->result].isVariable
                                       : nextStays || !line->opcode.has(kOnlySetsFlags);
    if (!nextStays) continue;
    for (const Reg input : line->inputs()) isRead[input] = 1;
    *--kept = *line;
  }
  lines.erase(lines.begin(), kept);
}

Liveness::Liveness(const Listing& listing) : spans_(listing.registers.size()), lastJumps_(listing.labels) {
  for (uint32_t position = 0; position < listing.lines.size(); ++position)
    if (listing.lines[position].kind == Line::Kind::Jump) lastJumps_[listing.lines[position].label] = position;
  findSkippedLines(listing);
  listReads(listing);
  findSpans(listing);
}

// Going backwards, the lines that a forward Jump passes stay out of reach until some line branches in among them.
void Liveness::findSkippedLines(const Listing& listing) {
  std::vector<uint32_t> places(listing.labels, Listing::kNone);
  std::vector<Skipped> open;
  skipped_.resize(listing.lines.size());
  for (auto position = uint32_t(listing.lines.size()); position-- > 0;) {
    const Line& line = listing.lines[position];
    if (line.kind == Line::Kind::Label) places[line.label] = position;
    if (line.kind == Line::Kind::Jump && places[line.label] == Listing::kNone) {
      // Inside a loop, earlier reads come again.
      open.clear();
    } else if (line.kind == Line::Kind::Jump || line.kind == Line::Kind::Branch) {
      const uint32_t target = places[line.label];
      std::erase_if(open, [&](const Skipped& lines) { return target > lines.jump && target < lines.end; });
      if (line.kind == Line::Kind::Jump && target > position + 1) open.push_back({position, target});
    }
    if (!open.empty()) skipped_[position] = open.back();
  }
}

void Liveness::listReads(const Listing& listing) {
  for (const Line& line : listing.lines)
    for (const Reg input : line.inputs())
      if (input != kNoReg) ++spans_[input].endOfReads;
  uint32_t total = 0;
  for (Span& span : spans_) {
    span.nextRead = total;
    total += std::exchange(span.endOfReads, total);
  }
  reads_.resize(total);
  for (uint32_t position = 0; position < listing.lines.size(); ++position)
    for (const Reg input : listing.lines[position].inputs())
      if (input != kNoReg) reads_[spans_[input].endOfReads++] = position;
}

void Liveness::findSpans(const Listing& listing) {
  struct Loop {
    uint32_t start;
    uint32_t end;
  };
  std::vector<Loop> open;
  const auto touch = [&](Span& span, uint32_t position) {
    const auto outermost = std::ranges::lower_bound(open, span.first, {}, &Loop::start);
    span.last = std::max(span.last, outermost == open.end() ? position : outermost->end);
  };
  std::vector<uint8_t> isWritten(spans_.size());
  for (uint32_t position = 0; position < listing.lines.size(); ++position) {
    const Line& line = listing.lines[position];
    if (line.kind == Line::Kind::Loop) open.push_back({position, endOfLoop(line.label)});
    if (!open.empty() && open.back().end == position) open.pop_back();
    for (const Reg input : line.inputs())
      if (input != kNoReg) touch(spans_[input], position);
    if (line.result == kNoReg) continue;
    if (std::exchange(isWritten[line.result], 1) == 0) spans_[line.result].first = position;
    touch(spans_[line.result], position);
  }
}

uint32_t Liveness::nextRead(Reg reg, uint32_t position) {
  Span& span = spans_[reg];
  while (span.nextRead != span.endOfReads && reads_[span.nextRead] < position) ++span.nextRead;
  return span.nextRead != span.endOfReads ? reads_[span.nextRead] : span.last + 1;
}

bool Liveness::isReadAgain(Reg reg, uint32_t position, uint32_t within) {
  nextRead(reg, position);
  const Span& span = spans_[reg];
  return span.nextRead + 1 < span.endOfReads && reads_[span.nextRead + 1] <= position + within;
}

bool Liveness::isNeeded(Reg reg, uint32_t position) {
  const Skipped& skipped = skipped_[position];
  return last(reg) >= position && (last(reg) >= skipped.end || nextRead(reg, position) <= skipped.jump);
}

}  // namespace swivel::jit::x86
