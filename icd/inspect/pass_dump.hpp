#pragma once

#include <array>
#include <vector>

#include "icd/commands/bound_state.hpp"
#include "icd/inspect/outputs.hpp"

namespace swivel::icd {

// The name of the command that begins it.
const char* commandOf(const cmd::BeginPass& begin);

// The entries of one pass and of its draws.
class PassDump {
 public:
  PassDump(const Position& position, const cmd::BeginPass& begin);

  void countDraw(const Position& position);
  // Hands the draw to the renderer.
  void draw(const Position& position, raster::Renderer& renderer, const cmd::Draw& draw, const BoundState& bound);
  // Ends the renderer's pass.
  void end(raster::Renderer& renderer);

 private:
  Accesses peekStores(raster::Renderer& renderer, bool isAtEnd);
  void resolveSoFar(raster::Attachment& attachment, uint32_t slot);

  cmd::Pass pass_;
  dump::Entry entry_;
  Outputs outputs_;
  // By slot: where implicit samples are resolved to after a draw.
  std::array<std::vector<std::byte>, raster::kTargetCount> resolved_;
};

}  // namespace swivel::icd
