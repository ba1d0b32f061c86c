// A render pass instance of either kind. Attachments can only be read outside one, so the layer leaves and re-enters
// it.
#pragma once

#include "tools/layer/capture/stream.hpp"
#include "tools/layer/capture/target.hpp"
#include "tools/layer/recording/recording.hpp"

namespace swivel::layer {

// A custom resolve counts as the second subpass of dynamic rendering.
class PassInstance {
 public:
  virtual ~PassInstance() = default;

  virtual uint32_t subpassCount() const = 0;
  // The members `command` and `subpass` of the current subpass's entry.
  virtual void name(dump::Entry& entry) const = 0;
  // What a subpass writes, as it can be read once the instance has been left in the current one.
  virtual Targets targets(uint32_t subpass, bool withResolves) const = 0;
  // What the current subpass draws depth to, or null.
  virtual const ImageView* depthView() const = 0;
  // Whether it can be left now, and then resumed with the same result.
  virtual bool canResume(bool isAtEndOfSubpass) const = 0;
  // Whether it can be left now, and then restarted: it loads nothing that it writes.
  virtual bool canRestart() const = 0;

  // Unless `keepsContents`, it is begun as the application asked, and cannot be left.
  virtual void begin(Stream& stream, bool keepsContents) = 0;
  // Of the application's command that starts the next subpass.
  virtual Step next(const Command& command) const = 0;
  virtual void leave(Stream& stream) = 0;
  virtual void resume(Stream& stream) = 0;
  // Begins its first subpass again. `subpass` stays as it is.
  virtual void restart(Stream& stream) = 0;

  uint32_t subpass = 0;
};

std::unique_ptr<PassInstance> renderPassInstance(const Device& device, const VkRenderPassBeginInfo& info);
std::unique_ptr<PassInstance> renderingInstance(const Device& device, const VkRenderingInfo& info);

// The texels that an instance may write.
class RenderArea {
 public:
  // `chain` is that of the structure that begins the instance.
  RenderArea(VkRect2D area, const void* chain, uint32_t layerCount);

  // Adds that part of all of a view. Each of the mask's views may have its own area.
  void add(Targets& targets, Target whole, uint32_t viewMask) const;
  // The same for an attachment that is drawn with more samples than it has, and so is its own resolve. The samples
  // never reach memory, so no dump has them.
  void addImplicit(Targets& targets, Target whole, uint32_t viewMask) const;
  std::vector<uint32_t> layersOf(uint32_t viewMask) const;

 private:
  NativeRect rect_;
  Rotation rotation_;
  uint32_t layerCount_;
  std::span<const VkRect2D> viewAreas_;
};

}  // namespace swivel::layer
