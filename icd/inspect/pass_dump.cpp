#include "icd/inspect/pass_dump.hpp"

#include "icd/commands/accesses/accesses.hpp"
#include "raster/renderer.hpp"
#include "transfer/jobs.hpp"

namespace swivel::icd {

const char* commandOf(const cmd::BeginPass& begin) {
  if (!begin.subpass) return begin.customResolve ? "vkCmdBeginCustomResolveEXT" : "vkCmdBeginRendering";
  return *begin.subpass == 0 ? "vkCmdBeginRenderPass" : "vkCmdNextSubpass";
}

PassDump::PassDump(const Position& position, const cmd::BeginPass& begin)
    : pass_(begin.pass), entry_(entryAt(position, commandOf(begin))) {
  entry_.subpass = begin.subpass;
}

// What the pass discards never reaches the images, so these lead to the renderer's copies of the attachments. No other
// driver can show implicit samples, so a dump has only their resolve.
Accesses PassDump::peekStores(raster::Renderer& renderer, bool isAtEnd) {
  cmd::Pass peeked = pass_;
  peeked.raster = renderer.peek();
  for (uint32_t slot = 0; slot < raster::kTargetCount && !isAtEnd; ++slot) {
    raster::Attachment& attachment = peeked.raster.attachments[slot];
    if (!pass_.raster.hasImplicitSamples(slot)) attachment.resolve = {};
    if (attachment.resolve.data) resolveSoFar(attachment, slot);
  }
  Accesses stores = storesOf(peeked);
  std::erase_if(stores, [&](const Access& access) {
    return access.kind == Access::Kind::Store && pass_.raster.hasImplicitSamples(access.index);
  });
  return stores;
}

// Into the slot's own memory, where the attachment's resolve then leads.
void PassDump::resolveSoFar(raster::Attachment& attachment, uint32_t slot) {
  image::Surface from = attachment.surface;
  image::Surface& to = attachment.resolve;
  // Nothing has been drawn to it.
  if (from.samples == 1) return;
  if (attachment.skipsTransferFunction) from.format = image::withoutSrgb(from.format);
  to.rowPitch = size_t{to.width} * to.blockBytes;
  to.samplePitch = to.slicePitch = to.rowPitch * to.height;
  resolved_[slot].resize(to.slicePitch * to.slices);
  to.data = resolved_[slot].data();
  for (const Access& access : storesOf(pass_)) {
    if (access.kind != Access::Kind::Store || access.index != slot) continue;
    const ImageRegion& area = *access.texels;
    const uint32_t layer = area.firstLayer - area.viewLayer;
    image::Surface samples = from;
    samples.data = from.at(area.rect.left, area.rect.top, layer);
    transfer::run(transfer::Resolve{samples,
                                    transfer::StridedView::of(to).from(area.rect.left, area.rect.top, layer),
                                    {size_t(area.rect.width()), size_t(area.rect.height()), area.layerCount},
                                    attachment.resolveMode});
  }
}

void PassDump::countDraw(const Position& position) { dump::countDraw(entry_, position); }

void PassDump::draw(const Position& position, raster::Renderer& renderer, const cmd::Draw& draw,
                    const BoundState& bound) {
  const Accesses writes = accessesOf(&draw, bound, Listed::Writes);
  outputs_.add(bound.graphics.shaders());
  outputs_.add(writes);
  renderer.draw(draw.range);
  if (!dump::isDrawChosen(position)) return;
  const Accesses stores = peekStores(renderer, false);
  Outputs own;
  own.add(bound.graphics.shaders());
  own.add(writes);
  own.dump(entryAt(position, draw.name()), stores);
}

void PassDump::end(raster::Renderer& renderer) {
  const Accesses stores = peekStores(renderer, true);
  renderer.endPass();
  outputs_.dump(entry_, stores);
}

}  // namespace swivel::icd
