// The one dump that all of a process's queues write to. A failure to write is reported once and ends the dump; the
// application never notices.
#pragma once

#include "base/position.hpp"
#include "dump/capture.hpp"
#include "dump/shader_code.hpp"

namespace swivel::dump {

// While this library is loaded, it writes the dump and the driver does not.
inline constexpr const char* kLayerLibrary = "libVkLayer_swivel_dump.so";

// Whether the settings ask for a dump, and it has not stopped.
bool isDumping();
// Whether the settings' ranges hold the command.
bool isChosen(const Position& position);
bool isDrawChosen(const Position& position);

// Whether the command is dumped. If so, the dump counts as unfinished until it has the command's entry.
bool startDumping(const Position& position);
Entry entryAt(const Position& position, std::string command);
// Adds a draw's number and labels to the entry of its pass.
void countDraw(Entry& pass, const Position& draw);
void dumpEntry(const Entry& entry, const Captures& captures);
// Writes its files, the first time.
Shader dumpShader(const ShaderCode& code);
// Names what a device is about to run, in case it never finishes. Empty once it has.
void markRunning(std::optional<Running> running);
// Ends the dump early, with a message.
void stopDump(const std::string& reason);
// Marks the dump complete, unless a command is under way. exit() does this too.
void finishDump();

// For ShaderCode. `info` may be null.
std::map<uint32_t, std::string> constantsOf(const VkSpecializationInfo* info);

}  // namespace swivel::dump
