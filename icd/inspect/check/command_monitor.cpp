#include "icd/inspect/check/command_monitor.hpp"

#include <bit>

#include "check/finding_sink.hpp"
#include "check/messages.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/descriptor_set.hpp"
#include "icd/objects/image.hpp"
#include "icd/objects/views.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {

using check::LaneMask;
using check::Origin;
using check::PerLane;
using check::Range;
using check::ShaderAccess;

struct CommandMonitor::CacheSlot {
  uint64_t serial;
  std::pair<const Key, Trail>* entry;
};

namespace {

constexpr LaneMask kAllLanes = 0xffff;
constexpr uint32_t kPageShift = 12;
constexpr VkAccessFlags2 kStorage = VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT;

// Its address tells threads apart.
thread_local char threadTag;

bool reads(const ShaderAccess& access) { return (access.access & ~check::kWriteAccess) != 0; }
bool writes(const ShaderAccess& access) { return (access.access & check::kWriteAccess) != 0; }

template <typename Visit>
void forEachLane(LaneMask lanes, Visit visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(std::countr_zero(lanes));
}

// Calls visit(run, its lanes) for each run of lanes whose bytes follow on from one another's.
template <typename Visit>
void forEachRun(const PerLane<uint64_t>& addresses, size_t bytes, LaneMask lanes, Visit visit) {
  LaneMask follows = 0;
  for (size_t lane = 1; lane < addresses.size(); ++lane) {
    follows |= LaneMask{addresses[lane] == addresses[lane - 1] + bytes} << lane;
  }
  follows &= lanes & lanes << 1;
  forEachLane(lanes & ~follows, [&](int first) {
    const int count = 1 + std::countr_one(follows >> first >> 1);
    visit(Range{addresses[first], addresses[first] + count * bytes}, ((1U << count) - 1) << first);
  });
}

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
    : use_(std::move(use)), shaders_(shaders), sets_(bindings.sets), setBytes_(bindings.setBytes) {
  static std::atomic<uint64_t> count = 0;
  serial = ++count;
}

// Finding trails

CommandMonitor::CacheSlot& CommandMonitor::slotFor(const ShaderAccess& access, uintptr_t salt) const {
  constexpr uint64_t kMixer = 0x9e3779b97f4a7c15;
  constexpr int kBits = 10;
  thread_local std::unique_ptr<CacheSlot[]> cache;
  if (!cache) cache = std::make_unique<CacheSlot[]>(1 << kBits);
  return cache[((serial + access.access + access.stage) * kMixer + salt) * kMixer >> (64 - kBits)];
}

CommandMonitor::Trail* CommandMonitor::cachedTrail(const CacheSlot& slot, const ShaderAccess& access) const {
  if (slot.serial != serial) return nullptr;
  const Key& key = slot.entry->first;
  const bool fits = key.stage == access.stage && key.access == access.access && key.atomic == access.atomic &&
                    key.coherent == access.coherent;
  return fits ? &slot.entry->second : nullptr;
}

CommandMonitor::Key CommandMonitor::keyOf(const ShaderAccess& access, const void* subject) const {
  return {subject, access.stage, access.access, access.atomic, access.coherent, &threadTag};
}

// A binding mostly stays in one allocation. Where it does not, each page does.
CommandMonitor::Trail& CommandMonitor::bufferTrail(const ShaderAccess& access, uintptr_t address) {
  const auto holds = [&](const Trail* trail) {
    return trail && !trail->claim.image && trail->limits.contains(address);
  };
  CacheSlot& ofBinding = slotFor(access, access.set * 4096 + access.binding);
  if (Trail* trail = cachedTrail(ofBinding, access); holds(trail)) return *trail;
  CacheSlot& ofPage = slotFor(access, address >> kPageShift);
  if (!holds(cachedTrail(ofPage, access))) {
    const LockedCheck check;
    const check::AllocationRef& allocation = check->checker.allocationAt(address);
    // An inline uniform block is in no allocation.
    const Range limits = allocation ? allocation->range() : Range{address, address + 1};
    const auto [entry, isNew] = trails_.try_emplace(keyOf(access, limits.data()), Trail{allocation, limits});
    if (allocation) allocation->noteUsed();
    if (allocation) entry->second.marksWrites = writes(access) && allocation->followsWrites();
    if (isNew && allocation && reads(access)) {
      entry->second.mayReadUndefined = allocation->mayHoldUndefined(check::Tiling::Linear);
      entry->second.mayReadUnflushed = !allocation->options().isCoherent && (access.access & kStorage) != 0;
    }
    ofPage = {serial, &*entry};
  }
  ofBinding = ofPage;
  return ofPage.entry->second;
}

// Null if its texels are not wanted.
CommandMonitor::Trail* CommandMonitor::imageTrail(const ShaderAccess& access, const texture::ImageView* view) {
  CacheSlot& slot = slotFor(access, uintptr_t(view));
  if (!cachedTrail(slot, access) || slot.entry->first.subject != view) {
    const LockedCheck check;
    const auto found = trails_.find(keyOf(access, view));
    if (found == trails_.end()) return nullptr;
    slot = {serial, &*found};
  }
  return slot.entry->second.levels.empty() ? nullptr : &slot.entry->second;
}

Origin CommandMonitor::originOf(Trail& trail, uintptr_t address) {
  if (trail.origin == check::kDefined) {
    const LockedCheck check;
    origins_.push_back(trail.allocation->discardAt(address));
    trail.origin = Origin(origins_.size());
  }
  return trail.origin;
}

// Buffers

LaneMask CommandMonitor::accessBytes(const ShaderAccess& access, const PerLane<uint64_t>& addresses, uint32_t bytes,
                                     PerLane<Origin>& origins) {
  LaneMask undefined = 0;
  Trail* trail = nullptr;
  const auto touch = [&](Range run, LaneMask lanes) {
    if (!trail || !trail->limits.contains(run.begin)) trail = &bufferTrail(access, run.begin);
    if (!trail->allocation) return;
    check::Allocation& allocation = *trail->allocation;
    run.end = std::min(run.end, trail->limits.end);
    if (trail->mayReadUndefined &&
        (std::has_single_bit(lanes) || !allocation.findUndefined(run, trail->tiling).empty())) {
      forEachLane(lanes, [&](int lane) {
        const Range own = run.intersect({addresses[lane], addresses[lane] + bytes});
        if (own.empty() || !allocation.isWhollyUndefined(own, trail->tiling)) return;
        undefined |= 1U << lane;
        origins[lane] = originOf(*trail, own.begin);
      });
    }
    // The command may overwrite these bytes before it ends.
    if (trail->mayReadUnflushed && trail->unflushed.empty()) trail->unflushed = allocation.findUnflushed(run);
    if (trail->marksWrites) allocation.write(run);
    trail->bytes.add(run);
  };
  forEachRun(addresses, bytes, access.lanes, touch);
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
  forEachLane(lanes, [&](int lane) {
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

// Of a view that converts from Y'CbCr, only the first plane is followed.
void CommandMonitor::describeView(Trail& trail, const ImageView& object, const texture::ImageView& view) {
  const image::Image& image = object.image().layout();
  const VkImageSubresourceRange& range = object.range();
  trail.claim = {&image, range.aspectMask & -range.aspectMask};
  trail.tiling = check::Place{{}, trail.claim}.tiling();
  trail.levels.reserve(range.levelCount);
  for (uint32_t level = 0; level < range.levelCount; ++level) {
    const image::Surface surface = image.surface(trail.claim.aspect, range.baseMipLevel + level);
    // The view of a 3D image's slices for storage may start further on.
    const size_t first =
        range.baseArrayLayer +
        (view.data + view.offset[0] - object.forShaders().data - object.forShaders().offset[0]) / surface.slicePitch;
    const uint32_t count = image.shape().type == VK_IMAGE_TYPE_3D ? view.extent[2][level] : range.layerCount;
    trail.levels.push_back(surface.sliced(first, std::clamp<size_t>(count, 1, surface.slices - first)));
  }
  // An uncompressed view of a compressed image sees each block as one texel.
  const image::FormatInfo& format = image::formatInfo(
      image.format().isCompressed() ? object.attachment(VK_IMAGE_ASPECT_COLOR_BIT).format : trail.levels[0].format);
  trail.blockWidth = format.blockWidth;
  trail.blockHeight = format.blockHeight;
}

bool CommandMonitor::wantsTexels(const ShaderAccess& access, const texture::ImageDescriptor* descriptor,
                                 const texture::Sampler* sampler) {
  const texture::ImageView* view = descriptor->view.object;
  if (!view) return false;
  const LockedCheck check;
  if (sampler) check->use(use_, sampler);
  if (const auto known = trails_.find(keyOf(access, view)); known != trails_.end())
    return !known->second.levels.empty();
  const TrackedObject* tracked = check->find(view);
  if (tracked) check->checker.use(use_, *tracked->object);
  if (!tracked || !tracked->view) return view->key.isBuffer;

  Trail trail;
  describeView(trail, *tracked->view, *view);
  trail.claim.layout = layoutOf(access, descriptor);
  trail.allocation = check->checker.allocationAt(uintptr_t(trail.levels[0].data));
  if (!trail.allocation) return false;
  const auto slicesOf = [](const image::Surface& level) { return check::TexelBox{level}.slices(); };
  trail.limits = slicesOf(trail.levels.front()).hull(slicesOf(trail.levels.back()));
  trail.bytes = check::FootprintBuilder(trail.limits);
  trail.marksWrites = writes(access) && trail.allocation->followsWrites();
  trail.mayReadUndefined = reads(access) && std::ranges::any_of(trail.levels, [&](const image::Surface& level) {
                             return !trail.allocation->findUndefinedIn(slicesOf(level), trail.tiling).empty();
                           });
  // Nothing writes a part of a subresource that is in a read-only layout.
  const bool isOneSubresource = trail.levels.size() == 1 && trail.levels[0].slices == 1;
  if (view->key.converts ||
      (isOneSubresource && !trail.mayReadUndefined && check::isReadOnly(trail.claim.layout, trail.claim.aspect))) {
    trail.bytes.add(slicesOf(trail.levels[0]));
    trail.levels.clear();
  }
  return !trails_.try_emplace(keyOf(access, view), std::move(trail)).first->second.levels.empty();
}

// After the first few calls, some texels stand for the others. That can only hide a hazard.
bool CommandMonitor::wantsEveryTexel(const ShaderAccess& access, const texture::ImageView* view) {
  constexpr uint32_t kFullCalls = 16;
  Trail* trail = view->key.isBuffer ? nullptr : imageTrail(access, view);
  return !trail || trail->mayReadUndefined || ++trail->calls <= kFullCalls;
}

PerLane<uint64_t> CommandMonitor::addressesOf(const Trail& trail, const check::LaneTexels& texels, LaneMask lanes) {
  PerLane<uint64_t> addresses{};
  if (trail.levels.size() == 1 && trail.blockWidth == 1 && lanes == kAllLanes) {
    const image::Surface level = trail.levels[0];
    for (size_t lane = 0; lane < addresses.size(); ++lane) {
      addresses[lane] = uintptr_t(level.at(texels.x[lane], texels.y[lane], texels.z[lane]));
    }
    return addresses;
  }
  forEachLane(lanes, [&](int lane) {
    const image::Surface& level = trail.levels[std::min<size_t>(texels.level[lane], trail.levels.size() - 1)];
    addresses[lane] =
        uintptr_t(level.at(texels.x[lane] / trail.blockWidth, texels.y[lane] / trail.blockHeight, texels.z[lane]));
  });
  return addresses;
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
  Trail* trail = imageTrail(access, view);
  if (!trail) return 0;
  const size_t texelBytes = trail->levels[0].blockBytes;
  const PerLane<uint64_t> addresses = addressesOf(*trail, texels, access.lanes);
  if (trail->levels[0].samples == 1 && !trail->mayReadUndefined) {
    forEachRun(addresses, texelBytes, access.lanes, [&](Range run, LaneMask) {
      run = run.intersect(trail->limits);
      if (run.empty()) return;
      if (trail->marksWrites) trail->allocation->write(run);
      trail->bytes.add(run);
    });
    return 0;
  }
  // Which sample it is, is not known. Only the first level can have several.
  const uint32_t samples = trail->levels[0].samples;
  LaneMask undefined = 0;
  forEachLane(access.lanes, [&](int lane) {
    const auto sampleAt = [&](size_t sample) {
      const uintptr_t begin = addresses[lane] + sample * trail->levels[0].samplePitch;
      return Range{begin, begin + texelBytes};
    };
    if (sampleAt(0).begin < trail->limits.begin || sampleAt(samples - 1).end > trail->limits.end) return;
    bool isUndefined = trail->mayReadUndefined;
    for (uint32_t sample = 0; sample < samples; ++sample) {
      isUndefined = isUndefined && trail->allocation->isWhollyUndefined(sampleAt(sample), trail->tiling);
      if (trail->marksWrites) trail->allocation->write(sampleAt(sample));
    }
    if (isUndefined) {
      undefined |= 1U << lane;
      origins[lane] = originOf(*trail, addresses[lane]);
    }
    trail->bytes.add(sampleAt(0));
  });
  return undefined;
}

// Attachments

void CommandMonitor::watchTargets(const TargetShadows& shadows, bool blends) {
  shadows_ = &shadows;
  for (uint32_t target = 0; target < raster::kTargetCount; ++target) {
    if (!shadows[target]) continue;
    watchedTargets |= 1U << target;
    if (target < raster::kDepthTarget) {
      tags_[target] = blends ? shadows[target]->addBlender(use_.command) : check::TargetShadow::kUntouched;
    }
  }
}

void CommandMonitor::accessTarget(const check::TargetBlock& block) {
  const bool readsUndefined = (*shadows_)[block.target]->access(block, tags_[block.target]);
  if (readsUndefined && block.target >= raster::kDepthTarget) testedUndefined_ |= 1U << block.target;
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

void CommandMonitor::record(ProcessCheck& check, const Key& key, Trail& trail) {
  // A few dense runs replace earlier records, which a list of runs does not.
  constexpr size_t kMostSeparateRuns = 4;
  const check::Footprint footprint = trail.bytes.finish();
  const bool isSplit = !trail.claim.image && footprint.runCount() <= kMostSeparateRuns;
  check::Use use = use_;
  use.isCoherent = key.atomic || key.coherent;
  if (key.atomic) use.role = check::Use::Role::Atomic;
  for (const VkAccessFlags2 access : {key.access & ~check::kWriteAccess, key.access & check::kWriteAccess}) {
    if (access == 0) continue;
    use.scope = {key.stage, access};
    if (isSplit) {
      footprint.forEachRun([&](Range run) { check.checker.access(use, {run, trail.claim}); });
    } else {
      check.checker.access(use, {footprint, trail.claim, trail.claim.image ? trail.limits : Range{}});
    }
  }
  if (use.writes() && footprint.isDense()) check.checker.define(footprint);
}

void CommandMonitor::finish(ProcessCheck& check) {
  for (auto each = trails_.begin(); each != trails_.end(); ++each) {
    Trail& trail = each->second;
    if (!trail.allocation) continue;
    if (!trail.unflushed.empty()) check::reportMissingFlush(use_, trail.allocation->describe(trail.unflushed));
    const auto next = std::next(each);
    Key same = each->first;
    if (next != trails_.end()) same.thread = next->first.thread;
    if (next != trails_.end() && next->first == same) {
      next->second.bytes.absorb(trail.bytes);
    } else {
      record(check, each->first, trail);
    }
  }
  for (const uint32_t target : {raster::kDepthTarget, raster::kStencilTarget}) {
    if ((testedUndefined_ >> target & 1) == 0) continue;
    check::reportUndefined(*use_.command,
                           target == raster::kDepthTarget ? "decide a depth test" : "decide a stencil test",
                           *(*shadows_)[target]->discard());
  }
}

}  // namespace swivel::icd
