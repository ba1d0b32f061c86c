#pragma once

#include "raster/batch.hpp"
#include "raster/derived_state.hpp"

namespace swivel::raster {

// The tiler. One thread calls it; it gathers work into batches and runs each batch in parallel. Arguments are copied,
// but the memory they point to must stay as it is until flush() or endPass().
class Renderer {
 public:
  void beginPass(const Pass& pass);
  // Runs what is pending, then resolves and stores.
  void endPass() { run(Batch::Reason::EndOfPass); }
  // Runs what is pending and makes the attachments' memory current, for a barrier or a query within a pass.
  void flush() { run(Batch::Reason::Flush); }
  // Runs what is pending, for a dump. The images stay unchanged: the returned pass points to copies of them, which
  // last until the next pass begins.
  Pass peek();

  // Each holds for the draws that follow, until it is set again.
  void setShaders(const Shaders& shaders) { derived_.setShaders(shaders); }
  // Reads only the given groups of `state`.
  void setState(const GraphicsState& state, StateGroups groups) { derived_.setState(state, groups); }
  void setBindings(const texture::Bindings& bindings) { derived_.setBindings(bindings); }
  void setVertexBuffers(const VertexBuffers& buffers) { derived_.setVertexBuffers(buffers); }
  void setCounting(bool on) { derived_.setCounting(on ? Counting::Everything : Counting::Nothing, nullptr); }
  // Null turns transform feedback off. Runs what is pending, so the buffers set before are then up to date.
  void setFeedback(FeedbackBuffers* buffers);

  void draw(const DrawRange& range);
  void clear(const VkClearAttachment& attachment, const VkClearRect& rect);

  Counters counters() const { return batch_.counters(); }

 private:
  void run(Batch::Reason reason);
  void clearTarget(uint32_t target, const VkClearColorValue& value, const VkClearRect& where);
  void add(const Segment& segment, uint32_t primitives);

  Frame frame_;
  DerivedState derived_;
  // Where the current Draw is in the batch, if it is there unchanged.
  std::optional<uint32_t> drawIndex_;
  Batch batch_;
};

}  // namespace swivel::raster
