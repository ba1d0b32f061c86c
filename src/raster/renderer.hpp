#pragma once

#include "raster/pass.hpp"
#include "raster/state_groups.hpp"

namespace swivel::raster {

// Running totals, for queries. They are up to date after flush() or endPass().
struct Counters {
  uint64_t inputVertices = 0;
  uint64_t inputPrimitives = 0;
  uint64_t vertexInvocations = 0;
  uint64_t controlPatches = 0;
  uint64_t evaluationInvocations = 0;
  uint64_t geometryInvocations = 0;
  uint64_t geometryPrimitives = 0;
  // By stream: all primitives, those that came while transform feedback was on, and those of them that fitted.
  std::array<uint64_t, kMaxStreams> primitivesGenerated{};
  std::array<uint64_t, kMaxStreams> feedbackNeeded{};
  std::array<uint64_t, kMaxStreams> feedbackWritten{};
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
  // Runs what is pending, for a dump. The images stay unchanged: the returned pass points to copies of them, which
  // last until the next pass begins.
  Pass peek();

  // Each holds for the draws that follow, until it is set again.
  void setShaders(const Shaders& shaders);
  // Reads only the given groups of `state`.
  void setState(const GraphicsState& state, StateGroups groups);
  void setBindings(const texture::Bindings& bindings);
  void setVertexBuffers(const VertexBuffers& buffers);
  void setCounting(bool on);
  // Null turns transform feedback off. Runs what is pending, so the buffers set before are then up to date.
  void setFeedback(FeedbackBuffers* buffers);

  void draw(const DrawRange& range);
  void clear(const VkClearAttachment& attachment, const VkClearRect& rect);

  Counters counters() const;

 private:
  class Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace swivel::raster
