// A whole trace as one JSON object: the driver's header, with its `passes` and `invocations`.
// docs/trace.md gives the format.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

namespace swivel::trace {

using Json = nlohmann::ordered_json;

// Takes a document, or the lines that the driver writes. Throws if the file is neither.
Json readDocument(const std::string& path);

// Whether the driver has said that it is past the last command to be traced.
bool isFinished(const std::string& path);

}  // namespace swivel::trace
