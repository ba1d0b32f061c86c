// Tells picture files from raw memory, and decodes them.
#pragma once

#include "dump/file.hpp"
#include "tools/cli/diff/subject.hpp"

namespace swivel::diff {

// Enough of a file to hold any signature.
inline constexpr size_t kSignatureBytes = 16;

// Whether it ends as a picture file's name does, in any case.
bool hasPictureName(std::string_view path);
// Raw memory may have one by chance.
bool hasPictureSignature(std::span<const std::byte> head);

// The stored pixels of any PNG, in 8 or 16 bits, as RGB or, if it can be transparent, RGBA. Takes any bytes, and throws
// std::runtime_error with the cause.
dump::HostImage decodePng(std::span<const std::byte> file);

// For a file with a picture's name or signature. `head` holds the bytes already read, and gains the rest. Throws
// std::runtime_error with the cause, which names the format if it is one that is not read.
Subject readPictureFile(const dump::File& file, std::vector<std::byte>& head);

}  // namespace swivel::diff
