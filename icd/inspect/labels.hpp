// The labels of VK_EXT_debug_utils.
#pragma once

#include "dump/labels.hpp"
#include "icd/commands/commands.hpp"

namespace swivel::icd {

class Labels : public dump::Labels {
 public:
  void apply(const cmd::Label& label);
};

}  // namespace swivel::icd
