// Software pipelining. An iteration that is one long chain of dependent steps fills the CPU's scheduler with waiting
// instructions. Cut into stages that work on different iterations, it becomes several short chains that overlap.
#pragma once

#include "ir/program.hpp"

namespace swivel::ir {

// Goes straight in the body of a repeat() whose count is not constant. It promises that the code before it reads
// nothing that other iterations write, so that code may run some iterations early. Its own stores stay in order.
void endRunAhead();

// Pipelines the loops that hold such a mark, where that pays, and removes the marks. It follows hoistInvariants().
Program pipelineLoops(Program program);

}  // namespace swivel::ir
