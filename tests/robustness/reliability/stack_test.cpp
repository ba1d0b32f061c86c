// A deeply nested shader needs no large stack of the application's.
#include <gtest/gtest.h>
#include <pthread.h>
#include <sys/mman.h>
#include <ucontext.h>

#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"
#include "tests/support/glsl.hpp"

// Sanitizers need large stacks of their own, and to be told of fibers.
extern "C" [[gnu::weak]] void __sanitizer_print_stack_trace();

namespace swivel::test {
namespace {

using namespace client;

constexpr size_t kSmallStack = 32 << 10;

using Call = FunctionRef<void()>;

void onSmallThread(Call call) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kSmallStack);
  pthread_t thread;
  const auto run = [](void* function) -> void* {
    (*static_cast<Call*>(function))();
    return nullptr;
  };
  ASSERT_EQ(pthread_create(&thread, &attributes, run, &call), 0);
  pthread_join(thread, nullptr);
}

void onSmallFiber(Call call) {
  constexpr size_t kGuard = 1 << 20;
  auto* const guard = static_cast<char*>(mmap(nullptr, kGuard + kSmallStack, 0, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  ASSERT_EQ(mprotect(guard + kGuard, kSmallStack, PROT_READ | PROT_WRITE), 0);
  static const Call* current = nullptr;
  current = &call;
  ucontext_t caller;
  ucontext_t fiber;
  getcontext(&fiber);
  fiber.uc_stack = {.ss_sp = guard + kGuard, .ss_size = kSmallStack};
  fiber.uc_link = &caller;
  makecontext(&fiber, [] { (*current)(); }, 0);
  swapcontext(&caller, &fiber);
}

void runNestedShader(void (*onSmallStack)(Call)) {
  std::string source = "layout(binding = 0) buffer Data { uint word; }; void main() { uint key = word;";
  for (int level = 0; level < 1000; ++level)
    source += "if (key == " + std::to_string(level) + ") word = " + std::to_string(3 * level) + "; else ";
  const Spirv code = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, source + "word = 1; }");

  // What a low `ulimit -s` does to threads that ask for no size.
  pthread_attr_t defaults;
  pthread_attr_init(&defaults);
  pthread_attr_setstacksize(&defaults, 2 * kSmallStack);
  pthread_setattr_default_np(&defaults);

  const Device device(workloadOptions());
  const Buffer word(device, std::vector<uint32_t>{998});
  const DescriptorSet set(device, {storageBuffer(word)});
  std::optional<Pipeline> pipeline;
  const ComputePipelineInfo info{.shader = code, .sets = {&set}};
  onSmallStack([&] { pipeline.emplace(device, info); });
  device.run([&](VkCommandBuffer commands) {
    pipeline->bind(commands);
    vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_EQ(word.read<uint32_t>()[0], 3U * 998);
  onSmallStack([&] { pipeline.reset(); });
}

TEST(Stacks, ASmallThreadOrFiberCreatesAndDestroysADeeplyNestedShader) {
  if (__sanitizer_print_stack_trace) GTEST_SKIP() << "a sanitizer needs more stack";
  for (const auto onSmallStack : {onSmallThread, onSmallFiber}) inChild([&] { runNestedShader(onSmallStack); });
}

}  // namespace
}  // namespace swivel::test
