// Memory from a board: rows of texels and nothing else.
#pragma once

#include "dump/file.hpp"
#include "tools/cli/diff/subject.hpp"

namespace swivel::diff {

// `head` holds the bytes already read from the file, and `side` is 0 for A or 1 for B. What the flags leave open is
// taken from `other`, if there is one. Throws std::runtime_error with the cause.
Subject readRaw(const dump::File& file, std::vector<std::byte> head, const RawFlags& flags, size_t side,
                const Subject* other);

}  // namespace swivel::diff
