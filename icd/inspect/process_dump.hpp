// The driver's part in the process's dump.
#pragma once

#include "dump/process_dump.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {

using dump::dumpEntry;
using dump::entryAt;
using dump::finishDump;

// As dump::startDumping(), but always false under VK_LAYER_SWIVEL_dump.
bool startDumping(const Position& position);

// A Shader does not keep its source, so a dump has to.
void keepForDump(const shader::Shader& shader, const shader::ShaderSource& source);

// Writes its files, the first time.
dump::Shader dumpShader(const shader::Shader& shader);

}  // namespace swivel::icd
