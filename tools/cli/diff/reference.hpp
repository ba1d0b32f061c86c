// What a reference dump and its variants know of how each output was made.
#pragma once

#include "tools/cli/diff/verdict.hpp"

namespace swivel::diff {

// Whether the dump in this folder has any variants.
bool hasVariants(const std::string& folder);

class Reference {
 public:
  // `dump` is that of one process. `root` is the first process's folder, which holds the variants.
  Reference(const dump::Reader& dump, const std::string& root, int process, const Options& options);

  // It refers to this object and to its arguments.
  Background backgroundOf(const dump::Entry& entry, const dump::Output& output);
  // Call this with each output that differs as allowed, in order.
  void carry(const dump::Output& output, const Verdict& verdict);

 private:
  std::vector<VariantPicture> loadVariants(const dump::Entry& entry, const dump::Output& output) const;
  ShaderTraits traitsOf(const dump::Entry& entry);

  const dump::Reader& dump_;
  const Options& options_;
  std::vector<std::pair<Freedom, dump::Reader>> variants_;
  bool estimates_;
  // Whether a command may have read something that differs.
  bool hasDiverged_;
  bool hasDivergedOnHost_ = false;
  Carried carried_;
  // By file, and of all so far.
  std::map<std::string, ShaderTraits> traits_;
  ShaderTraits allTraits_;
};

}  // namespace swivel::diff
