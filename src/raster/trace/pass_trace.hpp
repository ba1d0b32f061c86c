// The history of the traced pixel or invocation, one pass at a time. docs/trace.md says how it is gathered.
#pragma once

#include <deque>

#include "raster/trace/draw_trace.hpp"

namespace swivel::raster {

class PassTrace {
 public:
  // Call it when the attachments hold what the pass will load. Null unless the pass may hold something that is traced.
  static std::shared_ptr<PassTrace> open(const Pass& pass, const Position& position);
  PassTrace(const Frame& frame, const Position& position, std::optional<UprightPoint> pixel);

  // Sets the labels and the number of the next draw or clear. A clear has no number.
  void nameNext(const Labels& labels, int64_t drawNumber = 0);
  DrawTrace* addDraw();
  void addClear(const Clear& clear);

  // Call it once the pass has ended. It adds the pass to the trace file.
  void close();

 private:
  std::vector<TexelBits> read(const image::Surface& surface, uint32_t layer) const;
  void addInvocationsToTraceFile(const Labels& labels, int64_t drawNumber, DrawTrace& draw) const;

  Frame frame_;
  PassHistory history_;
  Labels nextLabels_;
  int64_t nextNumber_ = 0;
  // One for each step that is a draw.
  std::deque<DrawTrace> draws_;
};

}  // namespace swivel::raster
