// Links objects into executable memory with ORC.
#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>

#include <stdexcept>

#include "shader/exec/llvm/abandon.hpp"
#include "shader/exec/llvm/compiler.hpp"

namespace swivel::shader::jit {
namespace {

namespace orc = llvm::orc;

void check(llvm::Error error) {
  if (error) throw std::runtime_error(llvm::toString(std::move(error)));
}

template <typename T>
T check(llvm::Expected<T> expected) {
  check(expected.takeError());
  return std::move(*expected);
}

// A session of its own lets a routine's code be freed on any thread, at any time, without a shared lock.
class OrcCode final : public Code {
 public:
  OrcCode() : session_(check(orc::SelfExecutorProcessControl::Create())), linker_(session_) {
    session_.setErrorReporter([this](llvm::Error error) { problem_ = llvm::toString(std::move(error)); });
  }
  ~OrcCode() override { llvm::consumeError(session_.endSession()); }

  void link(std::string_view object) {
    orc::JITDylib& library = session_.createBareJITDylib("");
    check(linker_.add(library, llvm::MemoryBuffer::getMemBufferCopy(object)));
    auto symbol = session_.lookup({&library}, kEntryName);
    if (!symbol) throw std::runtime_error(llvm::toString(symbol.takeError()) + ": " + problem_);
    entry = symbol->getAddress().toPtr<EntryPoint>();
    bytes = object.size();
  }

 private:
  orc::ExecutionSession session_;
  orc::ObjectLinkingLayer linker_;
  std::string problem_;
};

}  // namespace

std::unique_ptr<Code> load(std::string_view object) {
  startLlvm();
  auto code = std::make_unique<OrcCode>();
  abandonIfOutOfMemory(code, [&] { code->link(object); });
  return code;
}

}  // namespace swivel::shader::jit
