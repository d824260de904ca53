#include "support/scheduler.h"

#include <sched.h>
#include <semaphore.h>

#include <algorithm>
#include <deque>
#include <exception>
#include <random>
#include <thread>

#include "instrument/intercept.h"

namespace sluice::testing_support {
namespace {

using instrument::Message;
using Kind = Message::Kind;

constexpr std::uint64_t kStepLimit = 20'000;

/// Unwinds a client that would wait for ever.
struct Deadlock {};

class Semaphore {
 public:
  Semaphore() { sem_init(&semaphore_, 0, 0); }
  ~Semaphore() { sem_destroy(&semaphore_); }
  void post() { sem_post(&semaphore_); }
  void wait() {
    while (sem_wait(&semaphore_) != 0) continue;
  }

 private:
  sem_t semaphore_{};
};

/// Only one thread runs at a time, and handing over on one processor is many times quicker than across two.
class OneProcessor {
 public:
  OneProcessor() {
    sched_getaffinity(0, sizeof before_, &before_);
    cpu_set_t one{};
    CPU_SET(std::max(sched_getcpu(), 0), &one);
    sched_setaffinity(0, sizeof one, &one);
  }
  ~OneProcessor() { sched_setaffinity(0, sizeof before_, &before_); }

 private:
  cpu_set_t before_{};
};

/// What a parked client does next.
struct Step {
  bool visible = false;
  bool ending = false;  // Releases, decides or finishes.
  bool note = false;
};

struct Client {
  std::function<void()> body;
  std::string name;
  bool done = false;
  Step next;
  int back_offs = 0;
  Semaphore turn;
  std::thread thread;
};

thread_local Client* current = nullptr;

std::string show(const std::optional<Tuple>& tuple) {
  if (!tuple) return "none";
  std::string text;
  for (const Value& value : decode(*tuple)) {
    text += text.empty() ? "(" : ",";
    if (const auto* integer = std::get_if<std::int64_t>(&value)) text += std::to_string(*integer);
    if (const auto* real = std::get_if<double>(&value)) text += std::to_string(*real);
    if (const auto* string = std::get_if<std::string>(&value)) text += *string;
  }
  return text + ")";
}

}  // namespace

class Scheduler::State : public Environment {
 public:
  explicit State(std::uint64_t seed) : random_(seed) {}

  std::chrono::steady_clock::time_point now() override { return now_; }

  void back_off(std::chrono::microseconds limit) override {
    if (current == nullptr) return Environment::back_off(limit);
    if (steps >= kStepLimit) throw Deadlock{};  // NOLINT(bugprone-std-exception-baseclass)
    now_ += limit;
    ++current->back_offs;
  }

  void observe(Visibility visibility, std::uint64_t hidden_seed) {
    visibility_ = std::move(visibility);
    hidden_random_.seed(hidden_seed);
  }

  void add(std::function<void()> body, bool secret) {
    Client& client = clients_.emplace_back();
    std::vector<Client*>& group = secret ? secret_ : public_;
    client.body = std::move(body);
    client.name = (secret ? "secret " : "client ") + std::to_string(group.size());
    group.push_back(&client);
  }

  void before(const Message& message) {
    const Kind kind = message.kind;
    // When a waiter looks for dead coordinators is a matter of timing.
    if (current == nullptr || kind == Kind::kListPrepared || kind == Kind::kFind) return;
    park({!visible_part(message).empty(), kind != Kind::kGet && kind != Kind::kScan && kind != Kind::kPrecommit});
    record(message, message.outcome == Outcome::kCommit ? " commit" : "");
  }

  void after(const Message& message) {
    if (current != nullptr && message.kind == Kind::kPrecommit) record(message, message.accepted ? " ok" : " conflict");
  }

  void note(const std::string& text) {
    if (current != nullptr) park({true, false, true});
    view.push_back((current != nullptr ? current->name + ": " : "") + text);
  }

  bool run(const std::vector<int>& script) {
    const OneProcessor pinned;
    for (Client& client : clients_) start(client);
    for (const int index : script) scripted_turn(*public_.at(index));
    while (!all_done(public_) && steps < kStepLimit) {
      // Ended clients keep their share of the draws, so that the draws do not depend on who has ended.
      Client& client = *public_[random_() % public_.size()];
      step_secret_clients();
      visibility_ ? observed_turn(client) : step(client);
    }
    while (!all_done(secret_) && steps < kStepLimit) step_secret_clients();
    for (Client& client : clients_) {
      while (!client.done) step(client);
      client.thread.join();
    }
    if (error_) std::rethrow_exception(error_);
    return steps < kStepLimit;
  }

  std::vector<std::string> view;
  std::uint64_t steps = 0;

 private:
  static bool all_done(const std::vector<Client*>& clients) {
    return std::all_of(clients.begin(), clients.end(), [](const Client* client) { return client->done; });
  }

  /// Runs the client up to its first message.
  void start(Client& client) {
    client.thread = std::thread([this, &client] {
      current = &client;
      try {
        client.body();
      } catch (const Deadlock&) {  // NOLINT(bugprone-empty-catch): `run` reports it.
      } catch (...) {
        if (!error_) error_ = std::current_exception();
      }
      client.body = nullptr;  // It may own a database, which owns this scheduler.
      client.done = true;
      parked_.post();
    });
    parked_.wait();
  }

  void park(Step next) {
    Client& client = *current;
    client.next = next;
    parked_.post();
    client.turn.wait();
  }

  void step(Client& client) {
    if (client.done) return;
    ++steps;
    client.turn.post();
    parked_.wait();
  }

  void scripted_turn(Client& client) {
    const int back_offs = client.back_offs;
    while (!client.done && client.back_offs == back_offs) {
      step(client);
      if (client.next.note) break;
    }
  }

  void step_secret_clients() {
    while (!secret_.empty() && hidden_random_() % 3 != 0) step(*secret_[hidden_random_() % secret_.size()]);
  }

  /// Up to the end of its transaction, or its next conflict.
  void get_out_of_the_way(Client& client) {
    const int back_offs = client.back_offs;
    for (bool ending = false; !client.done && client.back_offs == back_offs && (!ending || client.next.ending);) {
      ending = client.next.ending;
      step(client);
    }
  }

  /// The client's hidden steps, then one visible step. If that begins to end a transaction the rest of the ending
  /// follows, so that no client rests on the locks of a later, hidden stage.
  void observed_turn(Client& client) {
    const int first = client.back_offs;
    const int patience = static_cast<int>(secret_.size()) + 3;
    while (!client.done && !client.next.visible) {
      const int back_offs = client.back_offs;
      if (back_offs - first > patience) return;  // It waits for a client that the observer can see.
      if (back_offs == first) step_secret_clients();
      step(client);
      if (client.back_offs == back_offs) continue;
      for (Client* secret : secret_) get_out_of_the_way(*secret);
    }
    const bool ending = client.next.ending;
    step(client);
    while (ending && !client.done && client.next.ending) step(client);
  }

  bool sees(const StoredTable& table, std::string_view key) const {
    return visibility_ && visibility_(table.schema, table.schema.owned ? first_of(key) : std::string_view());
  }

  std::string show_range(const StoredTable& table, const KeyRange& range) const {
    if (!sees(table, range.owner)) return "";
    return " " + table.schema.name + " " + show(range.start()) + (range.to_inclusive ? "..=" : "..") + show(range.to);
  }

  std::string visible_part(const Message& message) const {
    if (message.key != nullptr) {
      return sees(*message.table, *message.key) ? " " + message.table->schema.name + show(*message.key) : "";
    }
    if (message.range != nullptr) return show_range(*message.table, *message.range);
    if (message.branch == nullptr) return "";
    std::string text;
    for (const RowAccess& row : message.branch->rows) {
      if (!sees(*row.table, row.key)) continue;
      text += " " + row.table->schema.name + show(row.key);
      text += (row.read ? " saw " + show(row.seen) : "") + (row.written ? " wrote " + show(row.value) : "");
    }
    for (const RangeRead& read : message.branch->ranges) {
      if (!sees(*read.table, read.range.owner)) continue;
      text += show_range(*read.table, read.range);
      for (const Entry& entry : read.seen) text += " saw " + show(entry.key + entry.value);
    }
    return text.empty() ? text : text + " mode " + std::to_string(static_cast<int>(message.branch->mode));
  }

  void record(const Message& message, const char* remark) {
    const std::string part = visible_part(message);
    if (part.empty()) return;
    view.push_back(current->name + " to " + std::string(message.store) + ": " + name_of(message.kind) + part + remark);
  }

  std::mt19937_64 random_;
  std::mt19937_64 hidden_random_{random_()};
  Visibility visibility_;
  std::deque<Client> clients_;
  std::vector<Client*> public_;
  std::vector<Client*> secret_;
  Semaphore parked_;
  std::exception_ptr error_;
  std::chrono::steady_clock::time_point now_;
};

Scheduler::Scheduler(std::uint64_t seed) : state_(std::make_shared<State>(seed)) {}
Scheduler::~Scheduler() = default;

Deployment Scheduler::attach(const Deployment& deployment) {
  instrument::Hooks hooks;
  hooks.before = [state = state_](const Message& message) { state->before(message); };
  hooks.after = [state = state_](const Message& message) { state->after(message); };
  Deployment attached = instrument::intercept(deployment, hooks);
  attached.environment = state_;
  return attached;
}

void Scheduler::observe(Visibility visibility, std::uint64_t hidden_seed) {
  state_->observe(std::move(visibility), hidden_seed);
}

void Scheduler::spawn(std::function<void()> client) { state_->add(std::move(client), false); }
void Scheduler::spawn_secret(std::function<void()> client) { state_->add(std::move(client), true); }
bool Scheduler::run(const std::vector<int>& script) { return state_->run(script); }
void Scheduler::note(const std::string& text) { state_->note(text); }
const std::vector<std::string>& Scheduler::view() const { return state_->view; }
std::uint64_t Scheduler::steps() const { return state_->steps; }

}  // namespace sluice::testing_support
