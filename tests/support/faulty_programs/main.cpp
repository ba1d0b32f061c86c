// faulty-programs NAME [twin] runs one program. Without arguments, it lists each one's name, kind and settings.
#include <fmt/core.h>

#include <algorithm>

#include "tests/support/faulty_programs/catalogue.hpp"

using swivel::faulty::allPrograms;
using swivel::faulty::Program;

int main(int argc, char** argv) {
  if (argc == 1) {
    for (const Program& program : allPrograms()) fmt::print("{} {} {}\n", program.name, program.kind, program.settings);
    return 0;
  }
  const auto program = std::ranges::find(allPrograms(), argv[1], &Program::name);
  const bool isTwin = argc == 3 && argv[2] == std::string_view("twin");
  if (program == allPrograms().end() || (argc > 2 && !isTwin)) {
    fmt::print(stderr, "usage: faulty-programs [NAME [twin]]\n");
    return 2;
  }
  try {
    program->run(!isTwin);
  } catch (const std::exception& error) {
    fmt::print(stderr, "faulty-programs: {}\n", error.what());
    return 1;
  }
}
