#pragma once

#include "shader/spirv/usage.hpp"
#include "shader/trace/listing.hpp"

namespace swivel::shader::tracing {

// As spirv::lower(), with a probe for each value, access, call, branch and iteration.
ShaderOutputs lowerWithSteps(const Listing& listing, const spirv::Module& module, const spirv::Usage& usage,
                             const Invocation& invocation);

}  // namespace swivel::shader::tracing
