// Reads the text form of lane IR.
#pragma once

#include <string>

#include "ir/program.hpp"

namespace swivel::ir {

// The inverse of toText(). Labels may be any names, and # starts a comment. An operand may also be a literal, such as
// true, 4:i32 or 1.5:f32, which becomes a Constant at the top. The result is not verified.
// Throws std::invalid_argument, with the line at fault.
Program parse(const std::string& text);

}  // namespace swivel::ir
