#include "icd/objects/live_resources.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace swivel::icd {
namespace {

struct Registry {
  std::mutex mutex;
  std::map<ResourceId, Resource> resources;
  // Those that have a device address.
  std::set<std::pair<uintptr_t, ResourceId>> byAddress;
  ResourceId lastId = 0;
};

// Never destroyed: a queue may still be running while the process exits.
Registry& registry() {
  static Registry& instance = *new Registry;
  return instance;
}

std::pair<uintptr_t, ResourceId> addressKeyOf(ResourceId id, const Resource& resource) {
  return {reinterpret_cast<uintptr_t>(resource.bytes.data()), id};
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
  const auto removed = registry().resources.extract(id_);
  if (removed.mapped().addressedOn) registry().byAddress.erase(addressKeyOf(id_, removed.mapped()));
}

void Registration::update(FunctionRef<void(Resource&)> change) {
  const std::lock_guard lock(registry().mutex);
  Resource& resource = registry().resources.at(id_);
  if (resource.addressedOn) registry().byAddress.erase(addressKeyOf(id_, resource));
  change(resource);
  if (resource.addressedOn) registry().byAddress.insert(addressKeyOf(id_, resource));
}

LiveResources::LiveResources() : lock_(registry().mutex) {}

const Resource* LiveResources::find(ResourceId id) const {
  const auto found = registry().resources.find(id);
  if (found == registry().resources.end()) return nullptr;
  const auto isLive = [&](ResourceId parent) { return parent == 0 || find(parent); };
  return std::ranges::all_of(found->second.parents, isLive) ? &found->second : nullptr;
}

ResourceId LiveResources::addressableId(const Device& device, uintptr_t address, size_t size) const {
  const auto& byAddress = registry().byAddress;
  // Buffers may alias, so the nearest one that starts before the range need not hold it.
  for (auto key = std::reverse_iterator(byAddress.upper_bound({address, UINT32_MAX})); key != byAddress.rend(); ++key) {
    const Resource* buffer = find(key->second);
    if (buffer && buffer->addressedOn == &device && holdsRange(buffer->bytes, address, size)) return key->second;
  }
  return 0;
}

void LiveResources::forEach(FunctionRef<void(ResourceId, const Resource&)> visit) const {
  for (const auto& [id, resource] : registry().resources) {
    if (find(id)) visit(id, resource);
  }
}

void LiveResources::forEachAddressable(const Device& device,
                                       FunctionRef<void(ResourceId, const Resource&)> visit) const {
  forEach([&](ResourceId id, const Resource& resource) {
    if (resource.addressedOn == &device) visit(id, resource);
  });
}

}  // namespace swivel::icd
