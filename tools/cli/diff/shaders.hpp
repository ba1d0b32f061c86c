// What a dump says of a command's shaders.
#pragma once

#include "dump/reader.hpp"
#include "tools/lib/reports/inspection.hpp"

namespace swivel::diff {

struct ShaderTraits {
  bool usesFloats = false;
  // Floats into 8- or 16-bit fields.
  bool packs = false;
  // It uses what an atomic returns, so what it writes depends on the order of invocations.
  bool dependsOnOrder = false;

  void add(const ShaderTraits& other);
};

// A shader whose file cannot be read is left out of these.
ShaderTraits traitsOf(const dump::Reader& dump, const dump::Shader& shader);
std::vector<reports::ShaderListing> listingsOf(const dump::Reader& dump, const dump::Entry& entry);

}  // namespace swivel::diff
