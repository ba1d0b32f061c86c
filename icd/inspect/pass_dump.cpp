#include "icd/inspect/pass_dump.hpp"

#include <algorithm>

#include "base/settings.hpp"
#include "icd/commands/attachments.hpp"

namespace swivel::icd {
namespace {

const char* commandOf(std::optional<uint32_t> subpass) {
  return !subpass ? "vkCmdBeginRendering" : *subpass == 0 ? "vkCmdBeginRenderPass" : "vkCmdNextSubpass";
}

}  // namespace

PassDump::PassDump(const Position& position, const raster::Pass& pass, std::optional<uint32_t> subpass)
    : pass_(pass), entry_(entryAt(position, commandOf(subpass))) {
  entry_.subpass = subpass;
}

dump::Captures PassDump::attachments(bool withResolves) const {
  dump::Captures captures;
  const auto addSurface = [&](const std::string& name, const image::Surface& surface, bool discarded) {
    const dump::Output output{.name = name,
                              .region = pass_.rotation.toNative(pass_.area, {pass_.area.right, pass_.area.bottom}),
                              .transform = pass_.rotation,
                              .discarded = discarded};
    for (const uint32_t layer : layersOf(pass_)) dump::addLayer(captures, output, surface, layer);
  };
  const auto add = [&](const std::string& name, const raster::Attachment& attachment) {
    // A resolve comes first, since that is the picture that a user is likely to want.
    if (withResolves) addSurface(name + "-resolve", attachment.resolve, false);
    addSurface(name, attachment.surface, attachment.storeOp == VK_ATTACHMENT_STORE_OP_DONT_CARE);
  };
  for (size_t index = 0; index < pass_.colors.size(); ++index)
    add("color" + std::to_string(index), pass_.colors[index]);
  add("depth", pass_.depth);
  add("stencil", pass_.stencil);
  return captures;
}

void PassDump::countDraw(const Position& position) {
  if (entry_.firstDraw == 0) entry_.firstDraw = position.draw;
  entry_.lastDraw = position.draw;
  for (const std::string& label : position.labels) {
    const bool isNew = std::ranges::count(entry_.labels, label) + std::ranges::count(entry_.drawLabels, label) == 0;
    if (isNew) entry_.drawLabels.push_back(label);
  }
}

void PassDump::draw(const Position& position, raster::Renderer& renderer, const raster::DrawRange& range,
                    const raster::PipelineState& state, const texture::Bindings& bindings,
                    const raster::FeedbackBuffers* feedback, FunctionRef<void()> run) {
  writes_.add(state, bindings, feedback);
  run();
  if (!settings().dumpDraws || !settings().dumpDraws->contains(position.draw)) return;
  pass_ = renderer.peek();
  ShaderWrites own;
  own.add(state, bindings, feedback);
  own.dump(entryAt(position, range.indexed ? "vkCmdDrawIndexed" : "vkCmdDraw"), attachments(false));
}

void PassDump::end(raster::Renderer& renderer, FunctionRef<void()> run) {
  // What the pass discards never reaches the images.
  pass_ = renderer.peek();
  run();
  writes_.dump(entry_, attachments(true));
}

}  // namespace swivel::icd
