#include "tools/lib/launcher/process.hpp"

#include <fmt/core.h>

#include <cstring>

#include "base/os/child_process.hpp"
#include "base/os/program.hpp"

namespace swivel::launcher {

std::string Ending::describe() const {
  switch (kind) {
    case Kind::Exited: return fmt::format("exited with status {}", code);
    case Kind::Signalled:
      return fmt::format("{} ({})", os::isTerminationRequest(code) ? "was ended" : "crashed", strsignal(code));
    case Kind::Stopped: return "was stopped at the timeout";
  }
  return {};
}

Ending runProgram(const Program& program, FunctionRef<bool()> shouldStop) {
  std::vector<std::string> environment = os::environment();
  std::erase_if(environment,
                [&](const std::string& entry) { return program.variables.contains(entry.substr(0, entry.find('='))); });
  for (const auto& [name, value] : program.variables) environment.push_back(name + "=" + value);
  bool stopped = false;
  const os::ExitStatus status = os::runProgram(program.command, std::move(environment), program.log,
                                               program.awaitsChildren, [&] { return stopped = shouldStop(); });
  return {!status.isSignal ? Ending::Kind::Exited
          : stopped        ? Ending::Kind::Stopped
                           : Ending::Kind::Signalled,
          status.code};
}

}  // namespace swivel::launcher
