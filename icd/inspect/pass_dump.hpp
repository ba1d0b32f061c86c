#pragma once

#include "base/function_ref.hpp"
#include "icd/inspect/shader_writes.hpp"
#include "raster/renderer.hpp"

namespace swivel::icd {

// The entries of one pass and of its draws.
class PassDump {
 public:
  PassDump(const Position& position, const raster::Pass& pass, std::optional<uint32_t> subpass);

  void countDraw(const Position& position);
  // `run` hands the draw to the renderer. Its shaders are dumped before that, in case it never returns.
  void draw(const Position& position, raster::Renderer& renderer, const raster::DrawRange& range,
            const raster::PipelineState& state, const texture::Bindings& bindings,
            const raster::FeedbackBuffers* feedback, FunctionRef<void()> run);
  // `run` ends the pass.
  void end(raster::Renderer& renderer, FunctionRef<void()> run);

 private:
  dump::Captures attachments(bool withResolves) const;

  raster::Pass pass_;
  dump::Entry entry_;
  ShaderWrites writes_;
};

}  // namespace swivel::icd
