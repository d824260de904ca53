// A file that processes map and lock. Every function throws StorageError on failure.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace sluice::detail {

class SharedFile {
 public:
  /// A new file takes the owner and permissions of `model`.
  SharedFile(std::string path, const std::string& model);
  ~SharedFile();
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;

  const std::string& path() const { return path_; }

  /// Excludes other openers of the file, but not other threads of this one.
  void lock();
  void unlock() const;

  /// Marks are advisory locks on single bytes. The kernel drops them when their process dies.
  void set_mark(std::int64_t mark);
  bool marked_by_another(std::int64_t mark) const;

  void truncate();
  /// Maps all that the file has. False if that is less than `size`.
  bool map(std::size_t size);
  /// As `map`, but grows the file. The disk space is allocated, so that storing to it cannot fault.
  void reserve(std::size_t size);
  /// Moves with every `map` and `reserve`.
  char* data() const { return data_; }

 private:
  void unmap();
  [[noreturn]] void fail(const char* action, int error) const;

  const std::string path_;
  int descriptor_ = -1;
  char* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace sluice::detail
