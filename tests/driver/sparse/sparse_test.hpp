#pragma once

#include <bit>
#include <fstream>
#include <random>

#include "tests/driver/api/api_test.hpp"
#include "tools/lib/client/sparse.hpp"

namespace swivel::test {

inline constexpr uint32_t kBlockWords = kSparseBlock / sizeof(uint32_t);
inline constexpr int kUnbound = -1;

class SparseTest : public LoaderTest {
 protected:
  uint32_t below(uint32_t limit) { return random() % limit; }
  Words noise(size_t count) {
    Words words(count);
    for (uint32_t& word : words) word = random();
    return words;
  }
  void dispatch(const std::string& source, std::vector<Descriptor> descriptors, uint32_t groups) const {
    const DescriptorSet set(device, std::move(descriptors));
    const Pipeline pipeline(device, {computing("#extension GL_ARB_sparse_texture2 : require\n" + source), {&set}});
    device.run([&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      vkCmdDispatch(commands, groups, 1, 1);
    });
  }

  std::mt19937 random{21};
};

inline uint64_t numberIn(const char* file, int field = 0) {
  std::ifstream stream(file);
  uint64_t number = 0;
  for (int index = 0; index <= field; ++index) stream >> number;
  return number;
}

}  // namespace swivel::test
