// A random program has just the barriers that it needs. The checks must pass it, and find any one that is removed or
// weakened.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <optional>
#include <random>

#include "tests/support/faulty_programs/rig.hpp"
#include "tools/lib/client/drivers.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

constexpr uint32_t kBuffers = 3;
// The halves of the buffers, and then one image. No barrier for one cell makes another's writes available.
constexpr uint32_t kImage = 2 * kBuffers;
constexpr uint32_t kCells = kImage + 1;
constexpr uint32_t kSeeds = 150;

struct Operation {
  enum class Kind : uint8_t { Fill, Copy, Dispatch };
  Kind kind;
  uint32_t from, to;
  // It starts a submission on the other queue, after a semaphore.
  bool switchesQueue;
};

struct Barrier {
  size_t before;
  uint32_t cell;
  Scope from, to;
  enum class Form : uint8_t { Original, Synchronization2, Event } form;
  // No other barrier lies between the two accesses, to give its execution dependency.
  bool isAlone;
};

struct Plan {
  std::vector<Operation> operations;
  std::vector<Barrier> barriers;
};

bool writes(Scope scope) { return scope.access & (VK_ACCESS_TRANSFER_WRITE_BIT | VK_ACCESS_SHADER_WRITE_BIT); }

Operation randomOperation(std::mt19937& random) {
  const auto kind = Operation::Kind(random() % 3);
  const uint32_t cells = kind == Operation::Kind::Dispatch ? kImage : kCells;
  const uint32_t from = random() % cells;
  return {kind, from, uint32_t((from + 1 + random() % (cells - 1)) % cells), random() % 10 == 0};
}

// The model: a cell's last write, who has been given sight of it, and who has read it since.
Plan randomPlan(std::mt19937& random) {
  struct Cell {
    Scope write;
    VkPipelineStageFlags readers = 0;
    size_t barriersBefore = 0;
  };
  Plan plan;
  std::array<Cell, kCells> cells{};
  const auto access = [&](uint32_t index, Scope scope) {
    Cell& cell = cells[index];
    const Scope earlier = writes(scope) && cell.readers ? Scope{cell.readers, 0} : cell.write;
    // A later read in another stage would follow a write that is available already.
    const bool isFirst = cell.readers == 0 || writes(scope);
    if (earlier.stages != 0 && (writes(scope) || (cell.readers & scope.stages) == 0)) {
      plan.barriers.push_back({plan.operations.size() - 1,
                               index,
                               earlier,
                               {scope.stages, earlier.access ? scope.access : 0},
                               Barrier::Form(random() % 3),
                               isFirst && cell.barriersBefore == plan.barriers.size()});
    }
    cell = writes(scope) ? Cell{scope} : Cell{cell.write, cell.readers | scope.stages};
  };
  for (int count = 0; count < 16; ++count) {
    const Operation operation = plan.operations.emplace_back(randomOperation(random));
    if (operation.switchesQueue) cells = {};
    const bool isDispatch = operation.kind == Operation::Kind::Dispatch;
    const size_t first = plan.barriers.size();
    if (operation.kind != Operation::Kind::Fill) access(operation.from, isDispatch ? kComputeRead : kTransferRead);
    access(operation.to, isDispatch ? kComputeWrite : kTransferWrite);
    if (plan.barriers.size() > first + 1) plan.barriers[first].isAlone = false;
    if (operation.kind != Operation::Kind::Fill) cells[operation.from].barriersBefore = plan.barriers.size();
    cells[operation.to].barriersBefore = plan.barriers.size();
  }
  return plan;
}

// Gives the operation that it leaves unordered, unless that barrier could do without what was drawn.
std::optional<size_t> weaken(Plan& plan, std::mt19937& random) {
  const auto barrier = plan.barriers.begin() + ptrdiff_t(random() % plan.barriers.size());
  const size_t victim = barrier->before;
  const bool isForMemory = barrier->from.access != 0;
  const bool isForRead = isForMemory && !writes(barrier->to);
  const bool isFirstForWrite = isForMemory && (barrier->isAlone || !isForRead);
  const uint32_t way = random() % 6;
  if (way == 0 && (isForMemory || barrier->isAlone)) {
    plan.barriers.erase(barrier);
  } else if (way == 1 && isFirstForWrite) {
    barrier->from.access = 0;
  } else if (way == 2 && isForRead) {
    barrier->to.access = 0;
  } else if (way == 3 && (isForMemory || barrier->isAlone)) {
    barrier->from = kNothingBefore;
    if (!barrier->isAlone && !isFirstForWrite) return {};
  } else if (way == 4 && (isForRead || barrier->isAlone)) {
    barrier->to = {VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT};
  } else if (way == 5 && isForMemory && barrier->cell != kImage) {
    barrier->cell ^= 1;
  } else {
    return {};
  }
  return victim;
}

class RandomBarriers : public testing::Test {
 protected:
  RandomBarriers() {
    rig.clear(image);
    rig.finish();
  }

  VkBuffer bufferOf(uint32_t cell) const { return buffers[cell / 2]; }
  static VkDeviceSize offsetOf(uint32_t cell) { return cell % 2 * kImageBytes; }

  void record(const Barrier& barrier) {
    const Api api = barrier.form == Barrier::Form::Original ? Api::Original : Api::Synchronization2;
    if (barrier.cell == kImage) {
      return rig.transition(image, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_GENERAL, barrier.from, barrier.to, api);
    }
    if (barrier.form != Barrier::Form::Event) {
      return rig.barrier(barrier.from, barrier.to, api, bufferOf(barrier.cell), offsetOf(barrier.cell), kImageBytes);
    }
    const auto& event = events.emplace_back(
        create(rig.device, vkCreateEvent, vkDestroyEvent, {.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}));
    const VkBufferMemoryBarrier range{VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
                                      nullptr,
                                      barrier.from.access,
                                      barrier.to.access,
                                      0,
                                      0,
                                      bufferOf(barrier.cell),
                                      offsetOf(barrier.cell),
                                      kImageBytes};
    vkCmdSetEvent(rig.commands(), event, barrier.from.stages);
    vkCmdWaitEvents(rig.commands(), 1, event.address(), barrier.from.stages, barrier.to.stages, 0, nullptr, 1, &range,
                    0, nullptr);
  }

  void record(const Operation& operation) {
    const auto [kind, from, to, switchesQueue] = operation;
    VkBufferImageCopy region{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                             .imageExtent = {kExtent.width, kExtent.height, 1}};
    region.bufferOffset = offsetOf(std::min(from, to));
    if (kind == Operation::Kind::Dispatch) {
      move.push(rig.commands(), std::array{from, to});
      rig.dispatch(move);
    } else if (kind == Operation::Kind::Fill) {
      to == kImage ? rig.clear(image) : vkCmdFillBuffer(rig.commands(), bufferOf(to), offsetOf(to), kImageBytes, 1);
    } else if (to == kImage) {
      vkCmdCopyBufferToImage(rig.commands(), bufferOf(from), image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    } else if (from == kImage) {
      vkCmdCopyImageToBuffer(rig.commands(), image, VK_IMAGE_LAYOUT_GENERAL, bufferOf(to), 1, &region);
    } else {
      rig.copy(bufferOf(from), bufferOf(to), kImageBytes, offsetOf(from), offsetOf(to));
    }
  }

  // Operation n has the label "`name` n".
  std::vector<Message> run(const Plan& plan, const std::string& name) {
    std::deque<Owned<VkSemaphore>> semaphores;
    Submit how;
    for (size_t index = 0; index < plan.operations.size(); ++index) {
      if (plan.operations[index].switchesQueue) {
        how.signal = semaphores.emplace_back(rig.createSemaphore());
        rig.submit(how);
        how = {.wait = how.signal, .queue = 1 - how.queue};
      }
      for (const Barrier& barrier : plan.barriers) {
        if (barrier.before == index) record(barrier);
      }
      rig.label(fmt::format("{} {}", name, index));
      record(plan.operations[index]);
    }
    rig.submit(how);
    rig.finish();
    events.clear();
    return rig.device.takeMessages();
  }

  // It comes before the driver is loaded.
  const int checking = setenv("SWIVEL_CHECK", "1", 1);
  Rig rig{{.instance = {.manifest = swivelManifest()}}};
  const std::array<Buffer, kBuffers> buffers{{{rig, 2 * kImageBytes}, {rig, 2 * kImageBytes}, {rig, 2 * kImageBytes}}};
  const Image image{rig, {.extent = kExtent}};
  const DescriptorSet set{
      rig,
      {storageBuffer(buffers[0]),
       {.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .buffer = {buffers[1], 0, VK_WHOLE_SIZE}, .continuesArray = true},
       {.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .buffer = {buffers[2], 0, VK_WHOLE_SIZE}, .continuesArray = true}}};
  const Pipeline move =
      rig.compute(set,
                  "layout(binding = 0) buffer B { uint cells[2][1024]; } all[3];\nlayout(push_constant) uniform P { "
                  "uint from, to; };",
                  "for (; i < 1024; i += 16) all[to / 2].cells[to % 2][i] = all[from / 2].cells[from % 2][i];");
  std::deque<Owned<VkEvent>> events;
};

TEST_F(RandomBarriers, EachIsFoundMissing) {
  for (uint32_t seed = 0; seed < kSeeds; ++seed) {
    std::mt19937 random(seed);
    const Plan plan = randomPlan(random);
    const std::vector<Message> clean = run(plan, fmt::format("correct {}", seed));
    ASSERT_TRUE(clean.empty()) << clean[0].text;
    if (plan.barriers.empty()) continue;

    Plan faulty;
    std::optional<size_t> victim;
    for (int tries = 0; !victim && tries < 100; ++tries) victim = weaken(faulty = plan, random);
    if (!victim) continue;
    const std::vector<Message> found = run(faulty, fmt::format("faulty {}", seed));
    ASSERT_FALSE(found.empty()) << "seed " << seed << ", operation " << *victim;
    const std::string& text = found[0].text;
    const size_t culprit = text.find("culprit: ");
    const std::string line = text.substr(culprit, text.find('\n', culprit) - culprit);
    EXPECT_TRUE(line.ends_with(fmt::format("\"faulty {} {}\"", seed, *victim)))
        << "operation " << *victim << ": " << text;
  }
}

}  // namespace
}  // namespace swivel::faulty
