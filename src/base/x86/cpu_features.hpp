#pragma once

#include <cstdint>

#include "base/target.hpp"

namespace swivel {

// The registers of CPUID that the levels depend on, and the register state that the system saves.
struct CpuFeatures {
  uint32_t leaf1Ecx = 0;
  uint32_t leaf7Ebx = 0;
  uint32_t extendedLeaf1Ecx = 0;
  uint32_t xcr0 = 0;
};

CpuFeatures readCpuFeatures();

// The kernels and LLVM may use any instruction of a level, and a hypervisor may hide any one feature.
Isa highestLevelOf(const CpuFeatures& features);

}  // namespace swivel
