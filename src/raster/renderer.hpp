#pragma once

#include "raster/pass.hpp"

namespace swivel::raster {

// Running totals, for queries. They are up to date after flush() or endPass().
struct Counters {
  uint64_t inputVertices = 0;
  uint64_t inputPrimitives = 0;
  uint64_t vertexInvocations = 0;
  uint64_t clippingInvocations = 0;
  uint64_t clippingPrimitives = 0;
  // These two advance only while counting is on.
  uint64_t fragmentInvocations = 0;
  uint64_t samplesPassed = 0;
};

// The tiler. One thread calls it; it gathers work into batches and runs each batch in parallel. Arguments are copied,
// but the memory they point to must stay as it is until flush() or endPass().
class Renderer {
 public:
  Renderer();
  ~Renderer();

  void beginPass(const Pass& pass);
  // Runs what is pending, then resolves and stores.
  void endPass();
  // Runs what is pending and makes the attachments' memory current, for a barrier or a query within a pass.
  void flush();

  // Each holds for the draws that follow, until it is set again. setState() costs the most.
  void setState(const PipelineState& state);
  void setBindings(const shader::Bindings& bindings);
  void setVertexBuffers(const VertexBuffers& buffers);
  void setCounting(bool on);

  void draw(const DrawRange& range);
  void clear(const VkClearAttachment& attachment, const VkClearRect& rect);

  Counters counters() const;

 private:
  class Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace swivel::raster
