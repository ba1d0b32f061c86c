// The one dump that all of a process's queues write to. A failure to write is reported once and ends the dump; the
// application never notices.
#pragma once

#include "base/position.hpp"
#include "dump/capture.hpp"
#include "dump/shader_code.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {

// Whether the command is dumped. If so, the dump counts as unfinished until it has the command's entry.
bool startDumping(const Position& position);
dump::Entry entryAt(const Position& position, std::string command);
void dumpEntry(const dump::Entry& entry, const dump::Captures& captures);
// Marks the dump complete, unless a command is under way. exit() does this too.
void finishDump();

// A Shader does not keep its source, so a dump has to.
void keepForDump(const shader::Shader& shader, const shader::ShaderSource& source);

// Writes its files, the first time.
dump::Shader dumpShader(const shader::Shader& shader);

}  // namespace swivel::icd
