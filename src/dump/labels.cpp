#include "dump/labels.hpp"

namespace swivel::dump {

void Labels::apply(Action action, bool ofQueue, std::string_view text) {
  std::vector<std::string>& open = ofQueue ? ofQueue_ : ofCommandBuffers_;
  if (action == Action::Insert) inserted_.emplace_back(text);
  if (action == Action::Begin) open.emplace_back(text);
  if (action == Action::End && !open.empty()) open.pop_back();
}

std::vector<std::string> Labels::peek() const {
  std::vector<std::string> all = ofQueue_;
  all.insert(all.end(), ofCommandBuffers_.begin(), ofCommandBuffers_.end());
  all.insert(all.end(), inserted_.begin(), inserted_.end());
  return all;
}

std::vector<std::string> Labels::take() {
  std::vector<std::string> all = peek();
  inserted_.clear();
  return all;
}

}  // namespace swivel::dump
