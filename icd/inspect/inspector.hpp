// Numbers and labels what a queue runs, shows it to the dump and to the trace, and poisons what it discards.
#pragma once

#include <memory>
#include <optional>

#include "base/function_ref.hpp"
#include "icd/inspect/labels.hpp"
#include "icd/inspect/position.hpp"
#include "raster/renderer.hpp"

namespace swivel::icd {

class PassDump;
class TransferWrites;

// Whether this process is dumped, traced or poisoned. If not, no queue has an Inspector.
bool isInspected();

// Counts and dumps an image that a queue is about to show.
void inspectPresent(const image::Surface& image, Rotation preTransform);

// An Executor hands its work to these in place of its Renderer.
class Inspector {
 public:
  Inspector();
  ~Inspector();

  Labels& labels() { return labels_; }

  // `subpass` is empty in dynamic rendering.
  void beginPass(raster::Renderer& renderer, raster::Pass pass, std::optional<uint32_t> subpass);
  void endPass(raster::Renderer& renderer);
  // `feedback` is null unless transform feedback is on.
  void draw(raster::Renderer& renderer, const raster::DrawRange& range, const raster::PipelineState& state,
            const texture::Bindings& bindings, const raster::FeedbackBuffers* feedback);
  void clear(raster::Renderer& renderer, const VkClearAttachment& attachment, const VkClearRect& rect);
  void dispatch(const shader::Shader& shader, const texture::Bindings& bindings, FunctionRef<void()> run);
  void transfer(const TransferWrites& writes, FunctionRef<void()> run);
  // One that is empty, or that conditional rendering drops, still takes its number.
  void skipDraw() { nextDraw(); }
  void skipDispatch() { nextCommand(); }

 private:
  Position nextCommand();
  Position nextDraw();

  Labels labels_;
  // Of the current pass.
  Position passPosition_;
  std::optional<raster::Pass> dynamicRendering_;
  std::unique_ptr<PassDump> passDump_;
  // Null unless the pass is traced.
  std::shared_ptr<raster::PassTrace> trace_;
};

}  // namespace swivel::icd
