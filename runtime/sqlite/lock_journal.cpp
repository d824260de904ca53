#include "sqlite/lock_journal.h"

#include <sluice/store.h>

#include <atomic>
#include <cstring>
#include <new>
#include <thread>

namespace sluice::detail {
namespace {

constexpr std::uint64_t kMagic = 0x6b636f4c63756c53;  // "SlucLock"
constexpr std::uint64_t kJournalVersion = 1;
constexpr std::int64_t kPresenceMark = 0;
constexpr std::size_t kSessionBytes = 7;
/// A record is its length, then a LockSet. One without locks is a release, and fits in this.
constexpr std::size_t kReleaseSpace = 64;
constexpr std::size_t kCompactionSlack = 24UL * 1024;

using Length = std::uint64_t;

void frame(std::string& bytes, const Tuple& record) {
  const Length length = record.size();
  bytes.append(reinterpret_cast<const char*>(&length), sizeof length).append(record);
}

}  // namespace

/// Where one generation of the journal lies.
struct LockJournal::Extent {
  std::uint64_t start;
  std::uint64_t compact_at;
  std::atomic<std::uint64_t> end;
};

struct LockJournal::Header {
  std::uint64_t magic;
  std::uint64_t version;
  std::atomic<std::int64_t> editor;       // The session that has the journal to itself, or 0.
  std::atomic<std::uint64_t> generation;  // Its parity picks the extent in force.
  Extent extents[2];
};

/// Has the journal to itself. Uncontended this takes no system call, and the turn of a dead process is taken over.
class LockJournal::Turn {
 public:
  explicit Turn(LockJournal& journal) : journal_(journal), threads_(journal.mutex_) {
    constexpr int kYields = 20;
    std::int64_t editor = 0;
    for (int tries = 0; !journal.header().editor.compare_exchange_strong(editor, journal.session_); ++tries) {
      if (tries >= kYields && !journal.is_alive(editor)) continue;
      tries < kYields ? std::this_thread::yield() : std::this_thread::sleep_for(std::chrono::microseconds(100));
      editor = 0;
    }
  }
  ~Turn() { journal_.header().editor.store(0, std::memory_order_release); }
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;

 private:
  LockJournal& journal_;
  const std::lock_guard<std::mutex> threads_;
};

LockJournal::Header& LockJournal::header() const { return *reinterpret_cast<Header*>(file_.data()); }
LockJournal::Extent& LockJournal::extent() const { return header().extents[header().generation % 2]; }

void LockJournal::corrupt() const {
  throw StorageError(file_.path() + " is corrupt; it is rebuilt once every process has closed the database");
}

LockJournal::LockJournal(const std::string& database, const std::function<std::vector<LockSet>()>& durable)
    : file_(database + "-sluice", database), session_(1 + std::stoll(random_id(kSessionBytes), nullptr, 16)) {
  const std::lock_guard lock(file_);
  if (!file_.marked_by_another(kPresenceMark)) {
    file_.truncate();
    file_.reserve(sizeof(Header));
    new (file_.data()) Header{kMagic, kJournalVersion, {0}, {0}, {{sizeof(Header), 0, {sizeof(Header)}}, {0, 0, {0}}}};
    for (LockSet& set : durable()) table_.add(std::move(set));
    compact();
  } else if (!file_.map(sizeof(Header)) || header().magic != kMagic) {
    corrupt();
  } else if (header().version != kJournalVersion) {
    throw StorageError(file_.path() + " is in use by another version of Sluice");
  }
  file_.set_mark(session_);
  file_.set_mark(kPresenceMark);
}

void LockJournal::catch_up() {
  if (header().generation != generation_) {
    table_ = LockTable();
    generation_ = header().generation;
    cursor_ = extent().start;
  }
  const std::uint64_t end = extent().end;
  if (cursor_ > end || !file_.map(end)) corrupt();
  while (cursor_ < end) {
    Length length = 0;
    if (end - cursor_ < sizeof length) corrupt();
    std::memcpy(&length, file_.data() + cursor_, sizeof length);
    if (length > end - cursor_ - sizeof length) corrupt();
    try {
      LockSet set = decode_lock_set({file_.data() + cursor_ + sizeof length, length});
      set.locks.empty() ? table_.remove(set.holder) : table_.add(std::move(set));
    } catch (const InvalidValue&) {
      corrupt();
    }
    cursor_ += sizeof length + length;
  }
}

void LockJournal::append(const Tuple& record) {
  const Length length = record.size();
  file_.reserve(cursor_ + sizeof length + length);
  std::memcpy(file_.data() + cursor_, &length, sizeof length);
  std::memcpy(file_.data() + cursor_ + sizeof length, record.data(), length);
  cursor_ += sizeof length + length;
  extent().end.store(cursor_, std::memory_order_release);
}

/// Writes the locks now held beside the journal, as its next generation.
void LockJournal::compact() {
  std::string held;
  for (const auto& holder : table_.holders()) frame(held, encode_lock_set(holder.second));
  const std::uint64_t start = sizeof(Header) + held.size() <= extent().start ? sizeof(Header) : extent().end.load();
  file_.reserve(start + held.size() + table_.holders().size() * kReleaseSpace);
  held.copy(file_.data() + start, held.size());

  generation_ = header().generation + 1;
  cursor_ = start + held.size();
  Extent& next = header().extents[generation_ % 2];
  next.start = start;
  next.compact_at = cursor_ + held.size() + kCompactionSlack;
  next.end = cursor_;
  header().generation.store(generation_, std::memory_order_release);
}

bool LockJournal::acquire(LockSet set) {
  if (set.locks.empty()) return true;
  const Tuple record = encode_lock_set(set);
  const Turn turn(*this);
  catch_up();
  if (table_.conflicts(set)) return false;
  if (cursor_ >= extent().compact_at) compact();
  file_.reserve(cursor_ + sizeof(Length) + record.size() + (table_.holders().size() + 1) * kReleaseSpace);
  append(record);
  table_.add(std::move(set));
  return true;
}

void LockJournal::release(const std::string& holder) {
  const Tuple record = encode_lock_set({holder, 0, {}});
  const Turn turn(*this);
  catch_up();
  if (table_.holders().count(holder) == 0) return;
  append(record);
  table_.remove(holder);
}

std::vector<std::string> LockJournal::orphans() {
  const Turn turn(*this);
  catch_up();
  std::vector<std::string> holders;
  for (const auto& [holder, set] : table_.holders()) {
    if (!is_alive(set.session)) holders.push_back(holder);
  }
  return holders;
}

}  // namespace sluice::detail
