#include "icd/inspect/pass_dump.hpp"

#include "icd/commands/accesses/accesses.hpp"
#include "raster/renderer.hpp"

namespace swivel::icd {

const char* commandOf(const cmd::BeginPass& begin) {
  if (!begin.subpass) return begin.customResolve ? "vkCmdBeginCustomResolveEXT" : "vkCmdBeginRendering";
  return *begin.subpass == 0 ? "vkCmdBeginRenderPass" : "vkCmdNextSubpass";
}

PassDump::PassDump(const Position& position, const cmd::BeginPass& begin)
    : pass_(begin.pass), entry_(entryAt(position, commandOf(begin))) {
  entry_.subpass = begin.subpass;
}

// What the pass discards never reaches the images, so these lead to the renderer's copies of the attachments.
Accesses PassDump::peekStores(raster::Renderer& renderer) {
  pass_.raster = renderer.peek();
  return storesOf(pass_);
}

void PassDump::countDraw(const Position& position) { dump::countDraw(entry_, position); }

void PassDump::draw(const Position& position, raster::Renderer& renderer, const cmd::Draw& draw,
                    const BoundState& bound) {
  const Accesses writes = accessesOf(&draw, bound, Listed::Writes);
  outputs_.add(bound.graphics.shaders());
  outputs_.add(writes);
  renderer.draw(draw.range);
  if (!dump::isDrawChosen(position)) return;
  Accesses stores = peekStores(renderer);
  std::erase_if(stores, [](const Access& access) { return access.kind == Access::Kind::Resolve; });
  Outputs own;
  own.add(bound.graphics.shaders());
  own.add(writes);
  own.dump(entryAt(position, draw.range.indexed ? "vkCmdDrawIndexed" : "vkCmdDraw"), stores);
}

void PassDump::end(raster::Renderer& renderer) {
  const Accesses stores = peekStores(renderer);
  renderer.endPass();
  outputs_.dump(entry_, stores);
}

}  // namespace swivel::icd
