// The names of the scenes, and the table that each is in.
#pragma once

#include <span>

#include "bench/scenes/scene.hpp"

namespace swivel::bench {

struct Entry {
  std::string_view name;
  // Null for the one that only opens a device.
  SceneFactory* make;
  std::string_view description;
  // Those that the client does not enable by itself.
  std::array<const char*, 4> extensions = {};
  // The scene draws the same picture without these.
  std::array<const char*, 1> wanted = {};
  // An optional format that it samples.
  VkFormat format = VK_FORMAT_UNDEFINED;
  // An optional feature that it needs.
  VkBool32 VkPhysicalDeviceFeatures::* feature = nullptr;
};

// Scenes that each stress one feature, and come in two sizes. Each family has a file in features/.
std::span<const Entry> blendingFeatures();
std::span<const Entry> commandFeatures();
std::span<const Entry> computeFeatures();
std::span<const Entry> primitiveFeatures();
std::span<const Entry> samplingFeatures();
std::span<const Entry> sparseFeatures();
std::span<const Entry> structureFeatures();

struct Row {
  std::string name;
  std::string_view table;
  Entry entry;
  bool small = false;
};

std::vector<Row> catalogue();

}  // namespace swivel::bench
