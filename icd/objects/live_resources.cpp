#include "icd/objects/live_resources.hpp"

#include <algorithm>
#include <map>

namespace swivel::icd {
namespace {

struct Registry {
  std::mutex mutex;
  std::map<ResourceId, Resource> resources;
  ResourceId lastId = 0;
};

// Never destroyed: a queue may still be running while the process exits.
Registry& registry() {
  static Registry& instance = *new Registry;
  return instance;
}

}  // namespace

Registration::Registration(const Resource& resource) {
  const std::lock_guard lock(registry().mutex);
  // The count may wrap around.
  do {
    id_ = ++registry().lastId;
  } while (id_ == 0 || !registry().resources.try_emplace(id_, resource).second);
}

Registration::~Registration() {
  const std::lock_guard lock(registry().mutex);
  registry().resources.erase(id_);
}

void Registration::update(FunctionRef<void(Resource&)> change) {
  const std::lock_guard lock(registry().mutex);
  change(registry().resources.at(id_));
}

LiveResources::LiveResources() : lock_(registry().mutex) {}

const Resource* LiveResources::find(ResourceId id) const {
  const auto found = registry().resources.find(id);
  if (found == registry().resources.end()) return nullptr;
  const auto isLive = [&](ResourceId parent) { return parent == 0 || find(parent); };
  return std::ranges::all_of(found->second.parents, isLive) ? &found->second : nullptr;
}

void LiveResources::forEachAddressable(const Device& device,
                                       FunctionRef<void(ResourceId, const Resource&)> visit) const {
  for (const auto& [id, resource] : registry().resources) {
    if (resource.addressedOn == &device && find(id)) visit(id, resource);
  }
}

}  // namespace swivel::icd
