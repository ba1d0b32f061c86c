// Runs another program and waits for it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "base/function_ref.hpp"

namespace swivel::launcher {

struct Program {
  std::vector<std::string> command;
  // Added to this process's environment.
  std::map<std::string, std::string> variables;
  // If given, the program is detached from the terminal, its output goes here, and its children end when it does.
  std::string log;
  // With a log: its children may go on after it, and are waited for.
  bool awaitsChildren = false;
};

struct Ending {
  enum class Kind : uint8_t { Exited, Signalled, Stopped };
  Kind kind = Kind::Exited;
  // The exit status, or the signal.
  int code = 0;

  // As a shell would give it.
  int status() const { return kind == Kind::Exited ? code : 128 + code; }
  // Completes "the program ...".
  std::string describe() const;
};

// Asks `shouldStop` several times a second whether to kill the program. A signal that asks this process to end is
// passed on first. Throws if the program cannot be started.
Ending runProgram(const Program& program, FunctionRef<bool()> shouldStop);

}  // namespace swivel::launcher
