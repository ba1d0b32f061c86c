#include "icd/inspect/check/barrier_check.hpp"

#include "icd/commands/accesses/families.hpp"
#include "icd/inspect/check/places.hpp"

namespace swivel::icd {
namespace {

using Given = cmd::Barrier::Dependency;

bool transfersOwnership(const Given& given) {
  return given.srcQueueFamily != given.dstQueueFamily && given.srcQueueFamily != VK_QUEUE_FAMILY_IGNORED &&
         given.dstQueueFamily != VK_QUEUE_FAMILY_IGNORED;
}

// Any stage of a semaphore orders the two halves of a transfer of ownership.
check::Dependency dependencyOf(const Given& given, uint32_t family) {
  check::Dependency dependency{{given.scopes.srcStages, given.scopes.srcAccess},
                               {given.scopes.dstStages, given.scopes.dstAccess}};
  if (!given.bytes.empty()) dependency.range = check::Range::of(given.bytes);
  if (transfersOwnership(given)) {
    (given.srcQueueFamily == family ? dependency.destination : dependency.source).stages = check::kEverything.stages;
  }
  return dependency;
}

void transferOwnership(ProcessCheck& check, const check::Use& use, const Given& given, check::Range range) {
  if (transfersOwnership(given))
    check.checker.ownership().transfer(use, range, given.srcQueueFamily, given.dstQueueFamily);
}

struct Transition {
  Access access;
  // Its dependencies, one for each event, in the command's list.
  size_t first;
  // The release has made it.
  bool isAcquired;
};

}  // namespace

void checkBarrier(ProcessCheck& check, check::Use use, const cmd::Barrier& barrier) {
  std::vector<check::Token> tokens;
  for (VkEvent event : barrier.events) {
    check.use(use, objectOf(event));
    const TrackedObject* tracked = check.find(objectOf(event));
    // One that the host has set follows nothing.
    tokens.push_back(tracked && tracked->event.token != 0 ? tracked->event.token : check.nextNumber());
  }
  if (tokens.empty()) tokens.push_back(0);

  std::vector<check::Dependency> dependencies, global;
  std::vector<Transition> transitions;
  for (const Given& given : barrier.dependencies) {
    check::Dependency dependency = dependencyOf(given, use.family);
    const auto addTo = [&](std::vector<check::Dependency>& list) {
      for (const check::Token token : tokens) list.emplace_back(dependency).awaits = token;
    };
    if (!given.bytes.empty()) transferOwnership(check, use, given, dependency.range);
    if (!given.image) {
      addTo(dependencies);
      if (given.bytes.empty()) addTo(global);
      continue;
    }
    Access whole = transitionOf(0, given.oldLayout, given.newLayout);
    whole.discards &= !transfersOwnership(given);
    Accesses parts;
    addTransition(parts, whole, *given.image, given.range);
    for (const Access& part : parts) {
      if (given.oldLayout != given.newLayout) {
        transitions.push_back(
            {part, dependencies.size(), transfersOwnership(given) && given.srcQueueFamily != use.family});
      }
      dependency.range = subresourcesOf(part).footprint.bounds();
      transferOwnership(check, use, given, dependency.range);
      addTo(dependencies);
    }
  }

  use.role = check::Use::Role::Transition;
  use.scope = {0, VK_ACCESS_2_MEMORY_WRITE_BIT};
  for (const auto& [access, first, isAcquired] : transitions) {
    std::vector<check::Dependency> own = global;
    own.insert(own.end(), dependencies.begin() + first, dependencies.begin() + first + tokens.size());
    if (!isAcquired) check.checker.checkTransition(use, subresourcesOf(access), own);
    applyTransition(check.checker, use, access);
  }
  check.checker.synchronize(use.timeline, dependencies);
  for (const auto& [access, first, isAcquired] : transitions) {
    if (!isAcquired) check.checker.finishTransition(use, dependencies[first].range, dependencies[first].destination);
  }
}

}  // namespace swivel::icd
