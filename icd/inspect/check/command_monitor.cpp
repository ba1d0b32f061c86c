#include "icd/inspect/check/command_monitor.hpp"

#include <algorithm>
#include <atomic>
#include <bit>

#include "check/finding_sink.hpp"
#include "check/messages.hpp"
#include "icd/inspect/check/structure_check.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/descriptor_set.hpp"
#include "icd/objects/views.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {

using check::LaneMask;
using check::Origin;
using check::PerLane;
using check::Range;
using check::ShaderAccess;

namespace {

std::atomic<uint64_t> monitorCount = 0;

bool readsInput(const ShaderAccess& access) { return access.access == VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT; }

// The buffer that holds the bytes. An import may overlap another, so external memory counts as one buffer.
Range liveBufferAt(Range bytes) {
  const LockedCheck check;
  const check::AllocationRef& allocation = check->checker.allocationAt(bytes.begin);
  if (!allocation || allocation->object()->destroyer) return {};
  if (allocation->options().isExternal) return allocation->range().hull(bytes);
  for (const check::Binding& binding : allocation->bindingsAt(bytes.begin)) {
    if (!binding.image && !binding.object->destroyer && bytes.end <= binding.range.end) return binding.range;
  }
  return {};
}

}  // namespace

CommandMonitor::CommandMonitor(check::Use use, const Shaders& shaders, const texture::Bindings& bindings)
    : use_(std::move(use)),
      shaders_(shaders.begin(), shaders.end()),
      sets_(bindings.sets),
      setBytes_(bindings.setBytes),
      trails_(++monitorCount) {
  serial = trails_.serial();
}

void CommandMonitor::watchTargets(const SubpassTargets& targets, const raster::BlendState& blend) {
  watchedTargets = targets_.emplace(targets, use_.command, blend).watched();
}

LaneMask CommandMonitor::blame(Trail& trail, LaneMask lanes, const PerLane<uint64_t>& addresses,
                               PerLane<Origin>& origins) {
  if (lanes != 0 && trail.origin == check::kDefined) {
    const LockedCheck check;
    origins_.push_back(trail.allocation()->discardAt(addresses[std::countr_zero(lanes)]));
    trail.origin = Origin(origins_.size());
  }
  check::forEachLane(lanes, [&](uint32_t lane) { origins[lane] = trail.origin; });
  return lanes;
}

// Buffers

LaneMask CommandMonitor::accessBytes(const ShaderAccess& access, const PerLane<uint64_t>& addresses, uint32_t bytes,
                                     PerLane<Origin>& origins) {
  LaneMask undefined = 0;
  Trail* trail = nullptr;
  check::forEachRun(addresses, bytes, access.lanes, [&](Range run, LaneMask lanes) {
    if (!trail || !trail->limits().contains(run.begin)) trail = &trails_.ofBuffer(access, run.begin);
    undefined |= blame(*trail, trail->touchBytes(run, lanes, addresses, bytes), addresses, origins);
  });
  return undefined;
}

LaneMask CommandMonitor::wildLanes(const PerLane<uint64_t>& addresses, uint32_t bytes, LaneMask lanes) {
  struct Known {
    uint64_t serial;
    std::array<Range, 8> buffers;
    size_t next;
  };
  thread_local Known known;
  Known& recent = known;
  if (recent.serial != serial) recent = {serial};
  LaneMask wild = 0;
  Range buffer;
  check::forEachLane(lanes, [&](uint32_t lane) {
    const Range own{addresses[lane], addresses[lane] + bytes};
    const auto holds = [&](Range range) { return range.contains(own.begin) && own.end <= range.end; };
    if (holds(buffer)) return;
    const auto found = std::ranges::find_if(recent.buffers, holds);
    buffer = found != recent.buffers.end() ? *found : recent.buffers[recent.next++ % 8] = liveBufferAt(own);
    if (buffer.empty()) wild |= 1U << lane;
  });
  return wild;
}

// Images

// A descriptor buffer keeps no layouts.
VkImageLayout CommandMonitor::layoutOf(const ShaderAccess& access, const texture::ImageDescriptor* descriptor) const {
  for (const shader::Shader* shader : shaders_) {
    if (!shader) continue;
    for (const shader::ResourceUse& use : shader->info().resources) {
      if (use.set != access.set || use.binding != access.binding || use.layout.inBuffer) continue;
      const size_t offset = uintptr_t(descriptor) - uintptr_t(sets_[use.set]);
      if (offset >= setBytes_[use.set]) break;
      return readAs<DescriptorOrigin>(sets_[use.set] + originOffsetOf(setBytes_[use.set], offset)).layout;
    }
  }
  return VK_IMAGE_LAYOUT_UNDEFINED;
}

bool CommandMonitor::wantsTexels(const ShaderAccess& access, const texture::ImageDescriptor* descriptor,
                                 const texture::Sampler* sampler) {
  const texture::ImageView* view = descriptor->view.object;
  if (!view) return false;
  const LockedCheck check;
  if (sampler) check->use(use_, sampler);
  if (const Trail* known = trails_.find(access, view)) return known->wantsTexels();
  const TrackedObject* tracked = check->find(view);
  if (tracked) check->checker.use(use_, *tracked->object);
  if (!tracked || !tracked->view) return view->key.isBuffer;
  Trail trail(access, check->checker, *tracked->view, *view, layoutOf(access, descriptor));
  if (readsInput(access) && targets_ && targets_->loops().isOrderedInput(trail.limits())) return false;
  return trails_.add(access, view, std::move(trail)).wantsTexels();
}

bool CommandMonitor::wantsEveryTexel(const ShaderAccess& access, const texture::ImageView* view) {
  Trail* trail = view->key.isBuffer ? nullptr : trails_.ofView(access, view);
  return !trail || trail->wantsEveryTexel();
}

LaneMask CommandMonitor::accessTexels(const ShaderAccess& access, const texture::ImageView* view,
                                      const check::LaneTexels& texels, PerLane<Origin>& origins) {
  if (view->key.isBuffer) {
    const uint32_t bytes = image::formatInfo(view->key.format).blockBytes;
    PerLane<uint64_t> addresses;
    for (size_t lane = 0; lane < addresses.size(); ++lane) {
      addresses[lane] = uintptr_t(view->data) + uint64_t{texels.x[lane]} * bytes;
    }
    return accessBytes(access, addresses, bytes, origins);
  }
  Trail* trail = trails_.ofView(access, view);
  if (!trail) return 0;
  const PerLane<uint64_t> addresses = trail->addressesOf(texels, access.lanes);
  return blame(*trail, trail->touchTexels(addresses, access.lanes), addresses, origins);
}

// Results

void CommandMonitor::reachedOutput(Origin origin, const check::ShaderPlace& where) {
  const LockedCheck check;
  check::reportUndefined(*use_.command, "reach a shader's output", *origins_.at(origin - 1), {}, where);
}

void CommandMonitor::report(check::Finding finding) {
  finding.culprit = check::placeOf(*use_.command);
  check::report(finding);
}

void CommandMonitor::record(check::Checker& checker, const ShaderAccess& access, Trail& trail) {
  // A few dense runs replace earlier records, which a list of runs does not.
  constexpr size_t kMostSeparateRuns = 4;
  const check::Place place = trail.finish();
  const bool isSplit = !trail.isOfImage() && place.footprint.runCount() <= kMostSeparateRuns;
  const bool isOfTarget = trail.isOfImage() && targets_ && targets_->loops().targetsIn(trail.limits()) != 0;
  check::Use use = use_;
  use.isCoherent = access.atomic || access.coherent;
  if (access.atomic) use.role = check::Use::Role::Atomic;
  if (isOfTarget && readsInput(access)) use.role = check::Use::Role::Input;
  for (const VkAccessFlags2 type : {access.access & ~check::kWriteAccess, access.access & check::kWriteAccess}) {
    if (type == 0) continue;
    use.scope = {access.stage, type};
    if (isOfTarget && !readsInput(access))
      targets_->loops().checkShaderAccess(checker, use, place, targets_->written());
    if (type == VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR) {
      // A shader gives only the first word of each structure.
      place.footprint.forEachRun([&](Range run) { checkTraced(checker, use, run.begin); });
    } else if (isSplit) {
      place.footprint.forEachRun([&](Range run) { checker.access(use, {run}); });
    } else {
      checker.access(use, place);
    }
  }
  if (use.writes() && place.footprint.isDense()) checker.define(place.footprint);
}

void CommandMonitor::finishShaders(check::Checker& checker) {
  trails_.forEachJoined([&](const ShaderAccess& access, Trail& trail) {
    if (!trail.unflushed().empty()) check::reportMissingFlush(use_, trail.allocation()->describe(trail.unflushed()));
    record(checker, access, trail);
  });
}

}  // namespace swivel::icd
