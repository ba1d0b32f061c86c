// The functions that the layer puts in front of the driver's.
#pragma once

#include <span>

#include "generated/structure_types.hpp"
#include "tools/lib/client/chain.hpp"

namespace swivel::layer {

struct Hook {
  // The promoted one, if it has several.
  const char* name;
  PFN_vkVoidFunction function;
};
using Hooks = std::span<const Hook>;

// The first cast checks the signature.
#define SWIVEL_HOOK(name) \
  Hook { "vk" #name, reinterpret_cast<PFN_vkVoidFunction>(static_cast<PFN_vk##name>(name)) }

Hooks resourceHooks();
Hooks descriptorHooks();
Hooks descriptorBufferHooks();
Hooks shaderHooks();
Hooks renderPassHooks();
Hooks commandBufferHooks();
Hooks queueHooks();
Hooks presentHooks();
Hooks hostCopyHooks();
// Generated, for every vkCmd*. The others take precedence.
Hooks commandHooks();

// Null if it is not chained, or if the parent is an original structure that has no chain.
template <typename T>
const T* chained(const auto& parent) {
  if constexpr (requires { parent.pNext; }) return client::findChained<T>(parent.pNext, kStructureType<T>);
  return nullptr;
}

// For a chain that the layer has copied.
template <typename T>
T* chainedInCopy(const auto& parent) {
  return const_cast<T*>(chained<T>(parent));
}

template <typename T>
T blank() {
  return {kStructureType<T>};
}

}  // namespace swivel::layer
