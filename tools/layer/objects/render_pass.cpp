#include "tools/layer/objects/render_pass.hpp"

#include <algorithm>

#include "image/format.hpp"
#include "tools/layer/recording/arena.hpp"

namespace swivel::layer {
namespace {

using Subpass = RenderPass::Subpass;

// Gives an attachment's number, and notes its layouts if this is its first use.
class FirstUses {
 public:
  template <typename Reference>
  uint32_t operator()(const Reference* reference) {
    if (!reference || reference->attachment == VK_ATTACHMENT_UNUSED) return VK_ATTACHMENT_UNUSED;
    const auto* stencil = chained<VkAttachmentReferenceStencilLayout>(*reference);
    layouts_.try_emplace(reference->attachment,
                         Layouts{reference->layout, stencil ? stencil->stencilLayout : reference->layout});
    return reference->attachment;
  }
  Layouts of(uint32_t attachment, Layouts otherwise) const {
    return layouts_.contains(attachment) ? layouts_.at(attachment) : otherwise;
  }

 private:
  std::map<uint32_t, Layouts> layouts_;
};

void addResolve(Subpass& subpass, uint32_t source, uint32_t destination) {
  if (source != VK_ATTACHMENT_UNUSED && destination != VK_ATTACHMENT_UNUSED) subpass.resolves[source] = destination;
}

void readExtras(Subpass& subpass, const VkRenderPassCreateInfo& info, uint32_t index, FirstUses&) {
  const auto* multiview = chained<VkRenderPassMultiviewCreateInfo>(info);
  if (multiview && index < multiview->subpassCount) subpass.viewMask = multiview->pViewMasks[index];
}

void readExtras(Subpass& subpass, const VkRenderPassCreateInfo2& info, uint32_t index, FirstUses& use) {
  const VkSubpassDescription2& given = info.pSubpasses[index];
  subpass.viewMask = given.viewMask;
  const auto* implicit = chained<VkMultisampledRenderToSingleSampledInfoEXT>(given);
  subpass.hasImplicitSamples = implicit && implicit->multisampledRenderToSingleSampledEnable;
  subpass.isIndivisible |= subpass.hasImplicitSamples;
  if (const auto* rates = chained<VkFragmentShadingRateAttachmentInfoKHR>(given)) {
    subpass.inputs.push_back(use(rates->pFragmentShadingRateAttachment));
  }
  if (const auto* resolve = chained<VkSubpassDescriptionDepthStencilResolve>(given)) {
    addResolve(subpass, subpass.depthStencil, use(resolve->pDepthStencilResolveAttachment));
    if (resolve->depthResolveMode != VK_RESOLVE_MODE_NONE) subpass.resolvedAspects |= VK_IMAGE_ASPECT_DEPTH_BIT;
    if (resolve->stencilResolveMode != VK_RESOLVE_MODE_NONE) subpass.resolvedAspects |= VK_IMAGE_ASPECT_STENCIL_BIT;
  }
}

uint32_t densityMapOf(const auto& info) {
  const auto* map = chained<VkRenderPassFragmentDensityMapCreateInfoEXT>(info);
  return map ? map->fragmentDensityMapAttachment.attachment : VK_ATTACHMENT_UNUSED;
}

Subpass readSubpass(const auto& info, uint32_t index, FirstUses& use) {
  const auto& given = info.pSubpasses[index];
  Subpass subpass{.depthStencil = use(given.pDepthStencilAttachment)};
  for (uint32_t slot = 0; slot < given.colorAttachmentCount; ++slot) {
    subpass.colors.push_back(use(&given.pColorAttachments[slot]));
    if (given.pResolveAttachments) addResolve(subpass, subpass.colors[slot], use(&given.pResolveAttachments[slot]));
  }
  for (const auto& input : std::span(given.pInputAttachments, given.inputAttachmentCount))
    subpass.inputs.push_back(use(&input));
  subpass.isIndivisible =
      (given.flags & VK_SUBPASS_DESCRIPTION_CUSTOM_RESOLVE_BIT_EXT) || densityMapOf(info) != VK_ATTACHMENT_UNUSED;
  readExtras(subpass, info, index, use);
  return subpass;
}

VkResult create(const Device& device, const VkRenderPassCreateInfo& info, const VkAllocationCallbacks* allocator,
                VkRenderPass* made) {
  return device.vk.CreateRenderPass(device.handle, &info, allocator, made);
}

VkResult create(const Device& device, const VkRenderPassCreateInfo2& info, const VkAllocationCallbacks* allocator,
                VkRenderPass* made) {
  return device.vk.CreateRenderPass2(device.handle, &info, allocator, made);
}

// A variant differs only in what compatibility ignores, so the application's pipelines and framebuffers serve it too.
// It cannot add dependencies, so one that resumes starts without transitions: the application's may not cover a load.
template <typename CreateInfo>
VkRenderPass createVariant(const Device& device, const CreateInfo& original,
                           std::span<const RenderPass::Attachment> attachments, bool isResumed) {
  Arena arena;
  CreateInfo& info = *arena.copy(&original);
  auto* descriptions = arena.copy(info.pAttachments, info.attachmentCount);
  info.pAttachments = descriptions;
  for (uint32_t number = 0; number < info.attachmentCount; ++number) {
    auto& each = descriptions[number];
    if (number != densityMapOf(info)) {
      keepContents(each.loadOp, each.storeOp, isResumed);
      keepContents(each.stencilLoadOp, each.stencilStoreOp, isResumed);
    }
    if (!isResumed) continue;
    each.initialLayout = attachments[number].first.other;
    if (auto* stencil = chainedInCopy<VkAttachmentDescriptionStencilLayout>(each))
      stencil->stencilInitialLayout = attachments[number].first.stencil;
  }
  VkRenderPass made = VK_NULL_HANDLE;
  check(create(device, info, nullptr, &made));
  return made;
}

template <typename CreateInfo>
VKAPI_ATTR VkResult VKAPI_CALL createRenderPass(VkDevice handle, const CreateInfo* info,
                                                const VkAllocationCallbacks* allocator, VkRenderPass* made) {
  Device& device = deviceOf(handle);
  const VkResult result = create(device, *info, allocator, made);
  if (result == VK_SUCCESS) device.renderPasses.add(*made, std::make_shared<RenderPass>(device, *info));
  return result;
}

constexpr PFN_vkCreateRenderPass CreateRenderPass = createRenderPass;
constexpr PFN_vkCreateRenderPass2 CreateRenderPass2 = createRenderPass;

SWIVEL_FORGETS(DestroyRenderPass, renderPasses);

}  // namespace

void keepContents(VkAttachmentLoadOp& load, VkAttachmentStoreOp& store, bool isResumed) {
  if (load == VK_ATTACHMENT_LOAD_OP_NONE && store == VK_ATTACHMENT_STORE_OP_NONE) return;
  store = VK_ATTACHMENT_STORE_OP_STORE;
  if (isResumed) load = VK_ATTACHMENT_LOAD_OP_LOAD;
}

bool dependsOnContents(VkAttachmentLoadOp load, VkAttachmentStoreOp store) {
  return load == VK_ATTACHMENT_LOAD_OP_LOAD ||
         (load == VK_ATTACHMENT_LOAD_OP_NONE && store != VK_ATTACHMENT_STORE_OP_NONE);
}

bool Subpass::draws(uint32_t attachment) const {
  return attachment == depthStencil || std::ranges::count(colors, attachment) != 0;
}

bool Subpass::resolvesTo(uint32_t attachment) const {
  return std::ranges::any_of(resolves, [&](const auto& resolve) { return resolve.second == attachment; });
}

bool Subpass::uses(uint32_t attachment) const {
  return draws(attachment) || resolvesTo(attachment) || std::ranges::count(inputs, attachment) != 0;
}

template <typename CreateInfo>
RenderPass::RenderPass(const Device& device, const CreateInfo& info) : device_(device) {
  FirstUses use;
  for (uint32_t index = 0; index < info.subpassCount; ++index) subpasses_.push_back(readSubpass(info, index, use));
  for (const auto& each : std::span(info.pAttachments, info.attachmentCount)) {
    const auto* stencil = chained<VkAttachmentDescriptionStencilLayout>(each);
    const Layouts final{each.finalLayout, stencil ? stencil->stencilFinalLayout : each.finalLayout};
    Layouts first = use.of(uint32_t(attachments_.size()), final);
    // A description cannot start from a reference's layouts unless both, or neither, have one for stencil.
    if ((stencil != nullptr) != (first.stencil != first.other)) first = final;
    const Layouts initial{each.initialLayout, stencil ? stencil->stencilInitialLayout : each.initialLayout};
    const bool isLoaded =
        dependsOnContents(each.loadOp, each.storeOp) ||
        (image::formatInfo(each.format).hasStencil() && dependsOnContents(each.stencilLoadOp, each.stencilStoreOp));
    attachments_.push_back({(each.flags & VK_ATTACHMENT_DESCRIPTION_MAY_ALIAS_BIT) != 0, each.storeOp,
                            each.stencilStoreOp, isLoaded, initial, first, final});
  }
  const auto arena = std::make_shared<Arena>();
  const CreateInfo* kept = arena->copy(&info);
  if (!arena->refused().empty()) obstacle_ = "its render pass was created with " + arena->refused();
  create_ = [this, arena, kept](bool isResumed) { return createVariant(device_, *kept, attachments_, isResumed); };
}

RenderPass::~RenderPass() {
  for (VkRenderPass each : variants_) device_.vk.DestroyRenderPass(device_.handle, each, nullptr);
}

VkRenderPass RenderPass::variant(bool isResumed) {
  if (!variants_[isResumed]) variants_[isResumed] = create_(isResumed);
  return variants_[isResumed];
}

// It gives the same texels, unless a subpass has since drawn to either image. A later resolve would put those right.
bool RenderPass::isHarmlessAgain(uint32_t subpass, uint32_t source, uint32_t destination, uint32_t current) const {
  bool isStale = false;
  for (uint32_t index = subpass + 1; index <= current; ++index) {
    const Subpass& later = subpasses_[index];
    if (later.draws(destination) || (isStale && std::ranges::count(later.inputs, destination) != 0)) return false;
    isStale = (isStale || later.draws(source) || later.resolvesTo(source)) &&
              !(later.resolvesTo(destination) && later.viewMask == subpasses_[subpass].viewMask);
  }
  return !isStale;
}

// No earlier subpass may need the destination, unless for the same resolve.
bool RenderPass::isHarmlessEarly(uint32_t subpass, uint32_t source, uint32_t destination) const {
  return std::ranges::none_of(std::span(subpasses_).first(subpass), [&](const Subpass& earlier) {
    const bool isSame = earlier.resolves.contains(source) && earlier.resolves.at(source) == destination;
    return earlier.uses(destination) && !isSame;
  });
}

bool RenderPass::canLeave(uint32_t subpass) const {
  if (subpass + 1 < subpasses_.size() && std::ranges::any_of(attachments_, &Attachment::mayAlias)) return false;
  for (uint32_t index = subpass + 1; index < subpasses_.size(); ++index) {
    for (const auto& [source, destination] : subpasses_[index].resolves) {
      if (!isHarmlessEarly(index, source, destination)) return false;
    }
  }
  return true;
}

bool RenderPass::canResume(uint32_t subpass, bool isAtItsEnd) const {
  if (!canLeave(subpass) || (!isAtItsEnd && subpasses_[subpass].isIndivisible)) return false;
  if (subpass > 0 && std::ranges::any_of(attachments_, &Attachment::mayAlias)) return false;
  for (uint32_t index = 0; index < subpass; ++index) {
    for (const auto& [source, destination] : subpasses_[index].resolves) {
      if (!isHarmlessAgain(index, source, destination, subpass)) return false;
    }
  }
  return true;
}

bool RenderPass::isRepeatable() const {
  for (uint32_t number = 0; number < attachments_.size(); ++number) {
    const Attachment& attachment = attachments_[number];
    const auto writes = [&](const Subpass& each) { return each.draws(number) || each.resolvesTo(number); };
    if (attachment.isLoaded && (attachment.mayAlias || std::ranges::any_of(subpasses_, writes))) return false;
    // No transition leads back to it.
    if (attachment.initial.other == VK_IMAGE_LAYOUT_PREINITIALIZED) return false;
  }
  return true;
}

Hooks renderPassHooks() {
  static const Hook kHooks[] = {SWIVEL_HOOK(CreateRenderPass), SWIVEL_HOOK(CreateRenderPass2),
                                SWIVEL_HOOK(DestroyRenderPass)};
  return kHooks;
}

}  // namespace swivel::layer
