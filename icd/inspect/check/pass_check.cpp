#include "icd/inspect/check/pass_check.hpp"

#include "check/messages.hpp"
#include "icd/commands/accesses/families.hpp"
#include "icd/inspect/check/places.hpp"
#include "icd/objects/image.hpp"
#include "icd/objects/render_pass.hpp"
#include "icd/objects/views.hpp"

namespace swivel::icd {
namespace {

using Cause = check::Discard::Cause;
using Kind = Access::Kind;
using Role = check::Use::Role;

bool isReadOnly(const Access& access) { return check::isReadOnly(access.layout, access.texels->aspect); }

// A transition through a 2D view covers all slices of a 3D image's level, unless maintenance9 says otherwise.
Access widened(Access transition, const ImageView& view) {
  ImageRegion& region = *transition.texels;
  if (region.image->shape().type != VK_IMAGE_TYPE_3D || view.image().transitionsBySlice()) return transition;
  region.surface = region.image->surface(region.aspect, region.level);
  region.rect = rectOf(region.surface);
  region.firstLayer = region.viewLayer = 0;
  region.layerCount = region.surface.slices;
  return transition;
}

}  // namespace

check::Use PassCheck::within(check::Use use) const {
  use.pass = number_;
  use.subpass = instance_ ? instance_->subpass : 0;
  return use;
}

check::Use PassCheck::useOf(ProcessCheck& check, Role role) const {
  return within({.command = command_,
                 .timeline = timeline_,
                 .role = role,
                 .operation = check.nextNumber(),
                 .family = runningQueue().family});
}

bool PassCheck::isApplications(const Access& access) const {
  if (!instance_ || (access.kind != Kind::Load && access.kind != Kind::Store)) return true;
  const Subpass& subpass = instance_->renderPass->subpasses()[instance_->subpass];
  const Subpass::Use& use =
      *subpass.find(access.index < raster::kDepthTarget ? subpass.colors[access.index] : subpass.depthStencil);
  return access.kind == Kind::Load ? use.loadsWhileDrawing : use.storesWhileDrawing;
}

// No driver writes an attachment that is in a read-only layout, whatever its operations.
void PassCheck::loadOrStore(ProcessCheck& check, const Access& access) {
  const bool isLoad = access.kind == Kind::Load;
  const check::Use use = useOf(check, isLoad ? Role::Load : Role::Store);
  if (access.writes() && isReadOnly(access)) {
    check.checker.checkLayout(use, subresourcesOf(access));
  } else {
    checkAccess(check.checker, use, access);
  }
  if (access.discards) {
    discard(check.checker, use, access, isLoad ? Cause::Load : Cause::Store);
  } else if (isLoad && access.writes()) {
    define(check.checker, access);
  }
}

// Subpass boundaries

std::vector<check::Dependency> PassCheck::secondHalves(FunctionRef<bool(uint32_t, uint32_t)> isWanted) const {
  std::vector<check::Dependency> halves;
  const auto dependencies = instance_->renderPass->dependencies();
  for (size_t index = 0; index < dependencies.size(); ++index) {
    const auto& [source, destination, scopes] = dependencies[index];
    if (tokens_[index] == 0 || !isWanted(source, destination)) continue;
    halves.push_back({.source = {scopes.srcStages, scopes.srcAccess},
                      .destination = {scopes.dstStages, scopes.dstAccess},
                      .awaits = tokens_[index]});
  }
  return halves;
}

// Only the one away from the initial layout is an access of its own. The others lie between accesses of the instance,
// which are checked against each other, or follow its stores.
void PassCheck::transition(ProcessCheck& check, const Access& given) {
  const RenderPass& pass = *instance_->renderPass;
  const Access access = widened(given, *objectOf(instance_->attachments[given.index]));
  const auto uses = [&](const Subpass& subpass) { return subpass.find(access.index) != nullptr; };
  const bool isFinal = instance_->subpass == pass.subpasses().size();
  check::Place place = subresourcesOf(access);
  check::Use use = useOf(check, Role::Transition);
  use.scope = {place.claim.aspect & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)
                   ? VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT
                   : VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT,
               VK_ACCESS_2_MEMORY_WRITE_BIT};
  if (isFinal) {
    // The implicit dependency.
    const check::Dependency implicit{.source = check::kEverything, .range = place.footprint.bounds()};
    check.checker.synchronize(timeline_, {&implicit, 1});
  } else if (std::ranges::none_of(pass.subpasses().first(instance_->subpass), uses)) {
    // Another attachment may have made this transition already.
    const bool isRepeated = check.checker.layouts().isSetBy(place.footprint.bounds().begin, command_);
    if (isRepeated || pass.attachments()[access.index].mayAlias) place.claim.layout = {};
    check.checker.checkTransition(
        use, place, secondHalves([](uint32_t source, uint32_t) { return source == VK_SUBPASS_EXTERNAL; }));
    check.checker.finishTransition(use, place.footprint.bounds(), check::kEverything);
  }
  applyTransition(check.checker, use, access);
}

void PassCheck::crossBoundary(ProcessCheck& check, const PassInstance& instance, const check::CommandRef& next) {
  Accesses accesses;
  addBoundary(accesses, instance);
  for (const Access& access : accesses) {
    if (access.kind == Kind::Store) loadOrStore(check, access);
  }
  instance_ = &instance;
  const RenderPass& pass = *instance.renderPass;
  const uint32_t ended = instance.subpass == 0 ? VK_SUBPASS_EXTERNAL : instance.subpass - 1;
  const uint32_t begun = instance.subpass == pass.subpasses().size() ? VK_SUBPASS_EXTERNAL : instance.subpass;
  if (begun != VK_SUBPASS_EXTERNAL) command_ = next;
  if (ended == VK_SUBPASS_EXTERNAL) check.use(useOf(check, Role::Plain), &pass);

  // A dependency is taken to reach from all earlier work to all later work, which can only hide a hazard.
  tokens_.resize(pass.dependencies().size());
  std::vector<check::Dependency> firstHalves;
  for (size_t index = 0; index < tokens_.size(); ++index) {
    const auto& [source, destination, scopes] = pass.dependencies()[index];
    if (source != ended || source == destination) continue;
    tokens_[index] = check.nextNumber();
    firstHalves.push_back({.source = {scopes.srcStages, scopes.srcAccess}, .signals = tokens_[index]});
  }
  check.checker.synchronize(timeline_, firstHalves);
  for (const Access& access : accesses) {
    if (access.kind == Kind::Transition) transition(check, access);
  }
  check.checker.synchronize(timeline_,
                            secondHalves([&](uint32_t, uint32_t destination) { return destination == begun; }));
  for (const Access& access : accesses) {
    if (access.kind == Kind::Load) loadOrStore(check, access);
  }
}

// Subpasses

void PassCheck::clearAhead(ProcessCheck& check, const cmd::Pass& pass) {
  Accesses loads;
  addLoads(loads, pass);
  for (const Access& access : loads) loadOrStore(check, access);
}

void PassCheck::begin(ProcessCheck& check, const cmd::Pass& pass, const check::CommandRef& command) {
  command_ = command;
  targets_.pass = &pass;
  targets_.read = targets_.written = 0;
  const check::Use use = useOf(check, Role::Plain);
  for (uint32_t slot = 0; slot < raster::kTargetCount; ++slot) {
    for (const ImageView* view : {pass.targets[slot].view, pass.resolves[slot].view}) {
      if (view) check.use(use, view);
    }
  }
  Accesses loads;
  addLoads(loads, pass);
  targets_.loops = {pass, loads, command, check.ordersInputs};
  for (const Access& access : loads) {
    if (access.kind != Kind::Load) {
      checkAccess(check.checker, use, access);
      continue;
    }
    if (isApplications(access)) loadOrStore(check, access);
    shadow(check, access);
  }
}

void PassCheck::shadow(ProcessCheck& check, const Access& load) {
  const auto [part, claim] = sideOf(load);
  const check::AllocationRef& allocation = check.checker.allocationAt(uintptr_t(part.surface.data));
  const check::Tiling tiling = check::Place{{}, claim}.tiling();
  if (!allocation || !check::findUndefined(*allocation, part, tiling)) return;
  std::unique_ptr<check::TargetShadow>& shadow = targets_.shadows[load.index];
  if (!shadow) {
    const raster::Pass& pass = targets_.pass->raster;
    const image::Surface& surface = load.texels->surface;
    const UprightExtent frame{pass.area.right, pass.area.bottom};
    const auto area = check::TexelBox::of(surface.sliced(0, std::min(surface.slices, pass.layers)),
                                          pass.rotation.toNative(pass.area, frame).intersect(rectOf(surface)));
    shadow = std::make_unique<check::TargetShadow>(area, pass.rotation, frame);
  }
  shadow->load(*allocation, part, load.texels->firstLayer - load.texels->viewLayer, tiling);
}

Accesses PassCheck::keepNew(Accesses accesses) {
  const raster::TargetMask read = targets_.read, written = targets_.written;
  for (Access& access : accesses) {
    if (isReadOnly(access)) access.access &= ~check::kWriteAccess;
    (access.writes() ? targets_.written : targets_.read) |= 1U << access.index;
  }
  std::erase_if(accesses,
                [&](const Access& access) { return (access.writes() ? written : read | written) >> access.index & 1; });
  return accesses;
}

void PassCheck::clear(const Access& access) {
  const ImageRegion& region = *access.texels;
  if (targets_.shadows[access.index])
    targets_.shadows[access.index]->clear(region.rect, region.firstLayer - region.viewLayer, region.layerCount);
}

void PassCheck::storeShadow(ProcessCheck& check, uint32_t slot) {
  const std::unique_ptr<check::TargetShadow> shadow = std::move(targets_.shadows[slot]);
  if (!shadow || !shadow->discard()) return;
  const raster::Attachment& attachment = targets_.pass->raster.attachments[slot];
  const bool isStored = attachment.storeOp != VK_ATTACHMENT_STORE_OP_DONT_CARE;
  if (const check::CommandRef blender = isStored || attachment.resolve.data ? shadow->takeBlender() : nullptr) {
    check::reportUndefined(*blender, "are blended with, and the result is stored", *shadow->discard());
  }
  const auto storeTo = [&](const image::Surface& surface) {
    if (const auto& allocation = check.checker.allocationAt(uintptr_t(surface.data)))
      shadow->store(*allocation, surface);
  };
  if (isStored) storeTo(attachment.surface);
  if (attachment.resolve.data) storeTo(attachment.resolve);
}

void PassCheck::end(ProcessCheck& check) {
  const Accesses stores = storesOf(*targets_.pass);
  for (const Access& access : stores) {
    if (access.kind != Kind::Resolve) continue;
    // Its source has been loaded, as what a store operation writes has.
    checkAccess(check.checker, useOf(check, access.writes() ? Role::Resolve : Role::Store), access);
    if (access.writes()) define(check.checker, access);
  }
  for (uint32_t slot = 0; slot < raster::kTargetCount; ++slot) storeShadow(check, slot);
  for (Access access : stores) {
    if (access.kind != Kind::Store || !isApplications(access)) continue;
    // After a write, NONE is as DONT_CARE.
    access.discards |= access.access == 0 && (targets_.written >> access.index & 1) != 0;
    loadOrStore(check, access);
  }
  targets_.pass = nullptr;
}

}  // namespace swivel::icd
