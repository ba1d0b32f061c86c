#pragma once

#include <map>
#include <mutex>
#include <set>
#include <string>

namespace swivel::icd {

// Keeps a mistake that is made in every frame from flooding the log.
class MessageFilter {
 public:
  // Whether to log `text`: true the first time that it is seen, for up to `limit` different texts on a topic.
  bool admits(const std::string& topic, std::string_view text, size_t limit) {
    const std::lock_guard lock(mutex_);
    std::set<std::string>& texts = admitted_[topic];
    return texts.size() < limit && texts.emplace(text).second;
  }

 private:
  std::mutex mutex_;
  std::map<std::string, std::set<std::string>> admitted_;
};

}  // namespace swivel::icd
