// Links objects into executable memory with ORC.
#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>
#if __has_include(<llvm/ExecutionEngine/Orc/SelfExecutorProcessControl.h>)
#include <llvm/ExecutionEngine/Orc/SelfExecutorProcessControl.h>
#endif

#include <stdexcept>

#include "base/os/memory.hpp"
#include "jit/llvm/abandon.hpp"
#include "jit/llvm/compiler.hpp"

namespace swivel::jit::optimizer {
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
class Session {
 public:
  Session() : session_(check(orc::SelfExecutorProcessControl::Create())), linker_(session_) {
    session_.setErrorReporter([this](llvm::Error error) { problem_ = llvm::toString(std::move(error)); });
  }

  EntryPoint link(std::string_view object) {
    orc::JITDylib& library = session_.createBareJITDylib("");
    std::unique_ptr<llvm::MemoryBuffer> copy = llvm::MemoryBuffer::getMemBufferCopy(object);
    if (!copy) throw std::bad_alloc();
    check(linker_.add(library, std::move(copy)));
    auto symbol = session_.lookup({&library}, kEntryName);
    if (!symbol) throw std::runtime_error(llvm::toString(symbol.takeError()) + ": " + problem_);
    return symbol->getAddress().toPtr<EntryPoint>();
  }

  void end() { llvm::consumeError(session_.endSession()); }

 private:
  orc::ExecutionSession session_;
  orc::ObjectLinkingLayer linker_;
  std::string problem_;
};

class OrcCode final : public Code {
 public:
  ~OrcCode() override {
    try {
      if (session_) abandonIfLlvmThrows(session_, [&] { session_->end(); });
    } catch (const std::exception&) {
      // Even ending a session allocates. Its code stays mapped.
    }
  }

  void link(std::string_view object) {
    entry = abandonIfLlvmThrows(session_, [&] { return session_->link(object); });
    bytes = object.size();
  }

 private:
  std::unique_ptr<Session> session_ = std::make_unique<Session>();
};

}  // namespace

std::unique_ptr<Code> load(std::string_view object) {
  startLlvm();
  auto code = std::make_unique<OrcCode>();
  code->link(object);
  os::synchronizeInstructionFetch();
  return code;
}

}  // namespace swivel::jit::optimizer
