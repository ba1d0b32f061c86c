#pragma once

#include "shader/compute/task.hpp"

namespace swivel::shader::compute {

// Gives the result of running the workgroups one after another. Each runs in parallel with others up to its first
// synchronizing instruction, and in workgroup order from there on.
void runInOrder(const Dispatch& dispatch);

}  // namespace swivel::shader::compute
