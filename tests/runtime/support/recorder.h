#pragma once

#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "instrument/intercept.h"

namespace sluice::testing_support {

/// Lists the messages that this thread sends, as "KIND TABLE", and can answer precommits with conflicts.
class Recorder {
 public:
  using Lines = std::vector<std::string>;

  /// The recorder must outlive the databases opened on the result.
  Deployment attach(const Deployment& deployment) {
    instrument::Hooks hooks;
    hooks.before = [this](const instrument::Message& message) {
      if (is_ours() && message.kind != instrument::Message::Kind::kListPrepared) lines_.push_back(line(message));
    };
    hooks.refuse = [this](const instrument::Message& message) {
      return is_ours() && line(message) == "precommit " + refused_table_ && refusals_-- > 0;
    };
    return instrument::intercept(deployment, hooks);
  }

  /// Refuses the next precommits of branches that start with this table.
  void refuse(const std::string& table, int times = 1) {
    refused_table_ = table;
    refusals_ = times;
  }

  /// Those since the last call that have `text` in them.
  Lines take(const std::string& text = "") {
    Lines lines;
    for (const std::string& each : lines_) {
      if (each.find(text) != std::string::npos) lines.push_back(each);
    }
    lines_.clear();
    return lines;
  }

 private:
  bool is_ours() const { return std::this_thread::get_id() == thread_; }

  static std::string line(const instrument::Message& message) {
    const StoredTable* table = message.table;
    if (const Branch* branch = message.branch; branch != nullptr && branch->rows.size() + branch->ranges.size() != 0) {
      table = branch->rows.empty() ? branch->ranges[0].table : branch->rows[0].table;
    }
    const bool finish = message.kind == instrument::Message::Kind::kFinish;
    const char* verb = !finish ? name_of(message.kind) : message.outcome == Outcome::kCommit ? "commit" : "abort";
    return verb + (table == nullptr ? "" : " " + table->schema.name);
  }

  const std::thread::id thread_ = std::this_thread::get_id();
  Lines lines_;
  std::string refused_table_;
  int refusals_ = 0;
};

/// As another client would, while this thread is inside a transaction.
inline void on_another_thread(const std::function<void()>& action) { std::thread(action).join(); }

}  // namespace sluice::testing_support
