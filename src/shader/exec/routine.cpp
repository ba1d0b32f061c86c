#include "shader/exec/routine.hpp"

#include "base/log.hpp"
#include "shader/exec/interpreter.hpp"
#include "shader/exec/scratch.hpp"

namespace swivel::shader {
namespace {

class TieredRoutine final : public Routine {
 public:
  TieredRoutine(const ir::Program& program, std::string name)
      : name_(std::move(name)), plan_(program), interpreter_(plan_) {
    if (logs(LogLevel::Debug)) log(LogLevel::Debug, "routine " + name_ + "\n" + ir::toText(plan_.program));
  }

  void run(const Arguments& arguments) const override {
    const Scratch memory(stateBytes());
    step(arguments, memory.data(), 0);
  }

  size_t stateBytes() const override { return size_t{plan_.program.frameBytes} + plan_.registerBytes; }

  uint32_t step(const Arguments& arguments, std::byte* state, uint32_t resumeAt) const override {
    return interpreter_.run(arguments, state, resumeAt).resumeAt;
  }

 private:
  std::string name_;
  Plan plan_;
  Interpreter interpreter_;
};

}  // namespace

RoutinePtr Routine::create(ir::Program program, std::string name) {
  return std::make_shared<TieredRoutine>(program, std::move(name));
}

}  // namespace swivel::shader
