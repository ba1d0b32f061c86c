// Retraces the loader's steps to find where it loses Swivel.
#pragma once

#include <string>
#include <vector>

namespace swivel::info {

struct Diagnosis {
  // Manifests of Swivel that the loader comes to, and should be able to use.
  std::vector<std::string> soundManifests;
  // What stands in the way, as sentences without their full stops.
  std::vector<std::string> reasons;
  // Whether naming this copy's manifest in the environment would be enough.
  bool selectingHelps = false;
};

Diagnosis diagnose(const std::string& ownManifest);

bool isSameFile(const std::string& first, const std::string& second);

}  // namespace swivel::info
