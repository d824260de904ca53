#include "instrument/intercept.h"

#include <array>
#include <type_traits>
#include <utility>

namespace sluice::instrument {
namespace {

using Kind = Message::Kind;

class InterceptedStore : public Store, public DecisionLog {
 public:
  InterceptedStore(const StoreConfig& config, Hooks hooks)
      : name_(config.name), store_(open_store(config)), hooks_(std::move(hooks)) {}

  void amend_catalog(const std::function<void(Catalog&)>& amend) override { store_->amend_catalog(amend); }
  std::unique_ptr<StoredTable> open_table(const TableSchema& schema) override { return store_->open_table(schema); }
  void check(const StoredTable& table, const Tuple& key, const Tuple* value) override {
    store_->check(table, key, value);
  }

  std::optional<Tuple> get(StoredTable& table, const Tuple& key) override {
    return send({Kind::kGet, name_, &table, &key}, [&] { return store_->get(table, key); });
  }

  std::vector<Entry> scan(StoredTable& table, const KeyRange& range, std::size_t limit) override {
    return send({Kind::kScan, name_, &table, {}, &range}, [&] { return store_->scan(table, range, limit); });
  }

  bool precommit(Branch& branch) override {
    Message message = about(Kind::kPrecommit, &branch);
    return send(message, [&] {
      message.accepted = !(hooks_.refuse && hooks_.refuse(message)) && store_->precommit(branch);
      return message.accepted;
    });
  }

  void release(Branch& branch) override {
    send(about(Kind::kRelease, &branch), [&] { store_->release(branch); });
  }

  void finish(Branch& branch, Outcome outcome) override {
    send(about(Kind::kFinish, &branch, outcome), [&] { store_->finish(branch, outcome); });
  }

  std::vector<PreparedBranch> prepared() override {
    return send(about(Kind::kListPrepared), [&] { return store_->prepared(); });
  }

  bool resolve(const BranchName& name, Outcome outcome) override {
    return send(about(Kind::kResolve, nullptr, outcome), [&] { return store_->resolve(name, outcome); });
  }

  DecisionLog& decision_log() override { return *this; }
  std::string identity() override { return store_->decision_log().identity(); }
  bool carries_writes() const override { return store_->decision_log().carries_writes(); }
  void forget(const std::string& transaction) override { store_->decision_log().forget(transaction); }

  std::string decide(const std::string& transaction, const std::string& proposal,
                     const std::vector<Branch*>& carried) override {
    return send(about(Kind::kDecide), [&] { return store_->decision_log().decide(transaction, proposal, carried); });
  }

  void commit_carried(const std::vector<Branch*>& carried) override {
    send(about(Kind::kCommitCarried), [&] { store_->decision_log().commit_carried(carried); });
  }

  std::optional<std::string> find(const std::string& transaction) override {
    return send(about(Kind::kFind), [&] { return store_->decision_log().find(transaction); });
  }

 private:
  Message about(Kind kind, const Branch* branch = nullptr, Outcome outcome = Outcome::kAbort) const {
    return {kind, name_, {}, {}, {}, branch, outcome};
  }

  template <class Deliver>
  std::invoke_result_t<Deliver> send(const Message& message, Deliver deliver) const {
    if (hooks_.before) hooks_.before(message);
    if constexpr (std::is_void_v<std::invoke_result_t<Deliver>>) {
      deliver();
      if (hooks_.after) hooks_.after(message);
    } else {
      auto reply = deliver();
      if (hooks_.after) hooks_.after(message);
      return reply;
    }
  }

  const std::string name_;
  const std::shared_ptr<Store> store_;
  const Hooks hooks_;
};

}  // namespace

const char* name_of(Kind kind) {
  constexpr std::array<const char*, 10> kNames{"get",           "scan",    "precommit", "release",        "finish",
                                               "list-prepared", "resolve", "decide",    "commit-carried", "find"};
  return kNames.at(static_cast<std::size_t>(kind));
}

Deployment intercept(Deployment deployment, const Hooks& hooks) {
  for (StoreConfig& store : deployment.stores) store.instance = std::make_shared<InterceptedStore>(store, hooks);
  return deployment;
}

}  // namespace sluice::instrument
