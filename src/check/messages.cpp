#include "check/messages.hpp"

#include <fmt/core.h>

#include <array>

#include "check/finding_sink.hpp"

namespace swivel::check {
namespace {

using Missing = Hazard::Missing;
using Role = Use::Role;

// Numbers and offsets change from frame to frame, so the key has only words and names.
void submit(Finding finding) {
  finding.key = finding.text + '|' + finding.fix + '|' + describe(finding.shader);
  const auto addCommand = [&](const CommandPlace& command) {
    finding.key += '|' + command.name;
    for (const std::string& label : command.position.labels) finding.key += '>' + label;
  };
  addCommand(finding.culprit);
  for (const CommandPlace& other : finding.related) addCommand(other);
  for (const NamedObject& object : finding.objects) finding.key += '|' + object.type + ' ' + object.name;
  report(finding);
}

const char* verbOf(const Use& use) { return use.writes() ? "write" : "read"; }

std::string phraseOf(const Use& use) {
  switch (use.role) {
    case Role::Transition: return "layout transition";
    case Role::Presentation: return "presentation engine's read";
    case Role::Load: return fmt::format("load operation's {}", verbOf(use));
    case Role::Store: return use.writes() ? "store operation's write" : "resolve's read";
    case Role::Resolve: return "resolve's write";
    case Role::Bind: return "sparse bind";
    case Role::Input: return "input attachment's read";
    default: return verbOf(use);
  }
}

std::string sourceMasks(const Use& earlier) {
  return fmt::format("srcStageMask {} and srcAccessMask {}", namesOfStages(earlier.scope.stages),
                     namesOfAccess(earlier.writes() ? earlier.scope.access : 0));
}

std::string destinationMasks(const Use& earlier, const Use& later) {
  return fmt::format("dstStageMask {} and dstAccessMask {}", namesOfStages(later.scope.stages),
                     namesOfAccess(earlier.writes() ? later.scope.access : 0));
}

std::string fixOf(const Use& earlier, const Use& later) {
  const bool isTransition = later.role == Role::Transition;
  const std::string waitStage =
      isTransition ? "a stage that is in the transition's srcStageMask" : namesOfStages(later.scope.stages);
  const char* const transitionsBarrier =
      later.pass != 0 ? "a subpass dependency from VK_SUBPASS_EXTERNAL" : "its barrier";
  if (later.timeline == kHost) return "wait for that submission's fence first";
  if (later.role == Role::Presentation) {
    return "signal a semaphore after all of that work, with VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, and pass it in "
           "VkPresentInfoKHR::pWaitSemaphores";
  }
  if (earlier.role == Role::Presentation) {
    return fmt::format("wait for the semaphore of vkAcquireNextImageKHR at {}{}", waitStage,
                       isTransition ? fmt::format(", which {} gives", transitionsBarrier) : "");
  }
  if (later.role == Role::Bind) return "signal a semaphore after the first, and make the bind wait for it";
  if (earlier.role == Role::Bind) {
    return fmt::format(
        "no queue orders its binds with its commands, so make the bind signal a semaphore, and wait for it at {}",
        waitStage);
  }
  if (earlier.timeline != later.timeline) {
    return fmt::format("they are on different queues, so signal a semaphore after the first, and wait for it at {}",
                       waitStage);
  }
  if (isTransition) return fmt::format("give {} {}", transitionsBarrier, sourceMasks(earlier));
  if (earlier.role == Role::Transition) {
    return fmt::format("give the transition's barrier {}", destinationMasks(earlier, later));
  }
  const std::string masks = fmt::format("{}, and {}", sourceMasks(earlier), destinationMasks(earlier, later));
  if (later.pass == 0 || later.pass != earlier.pass)
    return "put a barrier or a subpass dependency between them, with " + masks;
  if (later.subpass != earlier.subpass) {
    return fmt::format("add a dependency from subpass {} to subpass {} with {}", earlier.subpass, later.subpass, masks);
  }
  return fmt::format(
      "put a barrier with VK_DEPENDENCY_BY_REGION_BIT between them, with {}; in a render pass object, the subpass also "
      "needs such a dependency on itself",
      masks);
}

// The cause, its role as a related command, and the fix.
std::array<const char*, 3> wordsFor(Discard::Cause cause) {
  switch (cause) {
    case Discard::Cause::Load:
      return {
          "a load operation of DONT_CARE discarded them", "discarded by",
          "use VK_ATTACHMENT_LOAD_OP_LOAD or VK_ATTACHMENT_LOAD_OP_CLEAR there, or draw over every pixel that is used"};
    case Discard::Cause::Store:
      return {"a store operation of DONT_CARE or NONE discarded them", "discarded by",
              "use VK_ATTACHMENT_STORE_OP_STORE there"};
    case Discard::Cause::Transition:
      return {
          "nothing has written them since a transition from VK_IMAGE_LAYOUT_UNDEFINED", "discarded by",
          "to keep the contents, give the image's real layout as oldLayout or initialLayout; otherwise write or clear "
          "them first"};
    case Discard::Cause::NeverWritten: break;
  }
  return {"they were never written", "", "write or clear them first; new memory need not hold zeros"};
}

}  // namespace

CommandPlace placeOf(const Command& command, const char* role) { return {command.name, command.position, role}; }

void reportHazard(const Use& later, const Hazard& hazard, Objects objects) {
  const Use& earlier = hazard.earlier;
  const char* const form = hazard.missing == Missing::Order ? "nothing orders this {} after an earlier {}"
                           : hazard.missing == Missing::Availability
                               ? "this {} follows a {} that no srcAccessMask has made available"
                               : "this {} follows a {} that no dstAccessMask has made visible to it";
  submit({.kind = fmt::format("{}-after-{}", verbOf(later), verbOf(earlier)),
          .text = fmt::format(fmt::runtime(form), phraseOf(later), phraseOf(earlier)),
          .fix = fixOf(earlier, later),
          .culprit = placeOf(*later.command),
          .related = {placeOf(*earlier.command, earlier.writes() ? "written by" : "read by")},
          .objects = std::move(objects)});
}

void reportLayout(const Use& use, const LayoutClaim& claim, const LayoutTracker::Mismatch& mismatch, Objects objects) {
  Finding finding{
      .kind = "wrong-layout",
      .text = fmt::format("the image is in {}, but this {} takes it to be in {}", nameOf(mismatch.layout),
                          phraseOf(use), nameOf(claim.layout)),
      .fix = use.role == Role::Transition
                 ? fmt::format("give {} as oldLayout or initialLayout", nameOf(mismatch.layout))
                 : fmt::format("first make a transition from {} to {}", nameOf(mismatch.layout), nameOf(claim.layout)),
      .culprit = placeOf(*use.command),
      .objects = std::move(objects)};
  if (mismatch.setter) finding.related = {placeOf(*mismatch.setter, "last transition by")};
  submit(std::move(finding));
}

void reportOwnership(const Use& read, const OwnershipTracker::Contents& contents, Objects objects) {
  const bool isBegun = contents.nextFamily == read.family;
  const char* fault = "no barrier transfers them";
  std::string barriers = "a barrier on each of the two queues";
  std::vector<CommandPlace> related{placeOf(*contents.writer, "written by")};
  if (isBegun) {
    const bool isReleased = contents.releaser != nullptr;
    fault = isReleased ? "they are released but not acquired" : "they are acquired but not released";
    barriers = isReleased ? "the same barrier on this queue too" : "the same barrier on the other queue first";
    related.push_back(isReleased ? placeOf(*contents.releaser, "released by")
                                 : placeOf(*contents.acquirer, "acquired by"));
  }
  submit({.kind = "missing-ownership-transfer",
          .text = fmt::format("this {} on queue family {} needs contents that family {} owns: {}", phraseOf(read),
                              read.family, contents.family, fault),
          .fix = fmt::format(
              "record {}, with srcQueueFamilyIndex {} and dstQueueFamilyIndex {}, or use VK_SHARING_MODE_CONCURRENT",
              barriers, contents.family, read.family),
          .culprit = placeOf(*read.command),
          .related = std::move(related),
          .objects = std::move(objects)});
}

void reportFeedbackLoop(const Use& use, const Command& pass, Objects objects) {
  submit(
      {.kind = "feedback-loop",
       .text = use.writes()
                   ? "a shader stores to an image that is an attachment of its own subpass"
                   : "a shader reads an image that its own subpass draws to, and feedback loops are not enabled for it",
       .fix = use.writes()
                  ? "write it as an attachment, or after the pass"
                  : "read a copy of it; a fragment's own pixel can also be read through an input attachment, or in "
                    "VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT",
       .culprit = placeOf(*use.command),
       .related = {placeOf(pass, "attached by")},
       .objects = std::move(objects)});
}

void reportUndefined(const Command& consumer, const char* consumption, const Discard& discard, Objects objects,
                     const ShaderPlace& shader) {
  const auto [cause, role, fix] = wordsFor(discard.cause);
  if (discard.object && std::ranges::none_of(objects, [&](const NamedObject& each) {
        return each.type == discard.object->type && each.name == discard.object->name;
      })) {
    objects.push_back({discard.object->type, discard.object->name});
  }
  Finding finding{.kind = "undefined-contents",
                  .text = fmt::format("undefined contents {}: {}", consumption, cause),
                  .fix = fix,
                  .culprit = placeOf(consumer),
                  .objects = std::move(objects),
                  .shader = shader};
  if (discard.command) finding.related = {placeOf(*discard.command, role)};
  submit(std::move(finding));
}

void reportHostWrite(const Use& inFlight, Objects objects) {
  submit({.kind = "host-write-in-flight",
          .text = fmt::format("the host overwrote memory that this command {}s, after submitting it and before waiting "
                              "for it",
                              verbOf(inFlight)),
          .fix = "wait for the submission's fence or timeline semaphore before writing, or give each frame in flight "
                 "its own range",
          .culprit = placeOf(*inFlight.command),
          .objects = std::move(objects)});
}

void reportHostRead(const Use& inFlight, Objects objects) {
  submit({.kind = "host-read-in-flight",
          .text = "the host read memory that this command writes, without waiting for it",
          .fix = "wait for the submission's fence or timeline semaphore before reading",
          .culprit = placeOf(*inFlight.command),
          .objects = std::move(objects)});
}

void reportMissingFlush(const Use& read, Objects objects) {
  submit({.kind = "missing-flush",
          .text = "this command reads what the host wrote to non-coherent memory and did not flush",
          .fix = "call vkFlushMappedMemoryRanges after writing and before submitting, or pick a memory type with "
                 "VK_MEMORY_PROPERTY_HOST_COHERENT_BIT",
          .culprit = placeOf(*read.command),
          .objects = std::move(objects)});
}

void reportMissingInvalidate(const Use& write, Objects objects) {
  submit({.kind = "missing-invalidate",
          .text = "the host read what this command wrote to non-coherent memory, without invalidating it",
          .fix = "call vkInvalidateMappedMemoryRanges after waiting and before reading, or pick a memory type with "
                 "VK_MEMORY_PROPERTY_HOST_COHERENT_BIT",
          .culprit = placeOf(*write.command),
          .objects = std::move(objects)});
}

void reportUseOfDestroyed(const Command& user, const Object& object) {
  submit({.kind = "destroyed-in-use",
          .text = fmt::format("this command uses a {} that has been destroyed", object.type),
          .fix =
              "keep it until every submission that uses it has ended, and update the descriptors and command buffers "
              "that name it",
          .culprit = placeOf(user),
          .related = {placeOf(*object.destroyer, "destroyed by")},
          .objects = {{object.type, object.name}}});
}

void reportEndInFlight(const Command& ender, const Command& user, const Object& object) {
  submit({.kind = "destroyed-in-use",
          .text = fmt::format("a {} is destroyed or reset while a submission that uses it is in flight", object.type),
          .fix = "first wait for that submission's fence or timeline semaphore, or for the queue to be idle",
          .culprit = placeOf(ender),
          .related = {placeOf(user, "in use by")},
          .objects = {{object.type, object.name}}});
}

}  // namespace swivel::check
