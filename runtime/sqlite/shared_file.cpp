#include "sqlite/shared_file.h"

#include <fcntl.h>
#include <sluice/errors.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <tuple>

namespace sluice::detail {
namespace {

constexpr std::size_t kGrowth = 64UL * 1024;
constexpr mode_t kPermissions = 0666;

struct flock byte_lock(short type, std::int64_t offset) {
  struct flock lock {};
  lock.l_type = type;
  lock.l_whence = SEEK_SET;
  lock.l_start = offset;
  lock.l_len = 1;
  return lock;
}

}  // namespace

SharedFile::SharedFile(std::string path, const std::string& model) : path_(std::move(path)) {
  struct stat like {};
  if (stat(model.c_str(), &like) != 0) fail("find the database of", errno);
  const int flags = O_RDWR | O_CLOEXEC | O_NOFOLLOW;
  descriptor_ = ::open(path_.c_str(), flags | O_CREAT | O_EXCL, like.st_mode & kPermissions);
  if (descriptor_ >= 0) {
    // Best effort, as for SQLite's own side files: only root may give a file away.
    std::ignore = fchmod(descriptor_, like.st_mode & kPermissions);
    std::ignore = fchown(descriptor_, geteuid() == 0 ? like.st_uid : static_cast<uid_t>(-1), like.st_gid);
  } else if (errno == EEXIST) {
    descriptor_ = ::open(path_.c_str(), flags);
  }
  if (descriptor_ < 0) fail("open", errno);
}

SharedFile::~SharedFile() {
  unmap();
  close(descriptor_);
}

void SharedFile::fail(const char* action, int error) const {
  throw StorageError(std::string("cannot ") + action + " " + path_ + ": " + std::generic_category().message(error));
}

void SharedFile::lock() {
  while (flock(descriptor_, LOCK_EX) != 0) {
    if (errno != EINTR) fail("lock", errno);
  }
}

void SharedFile::unlock() const { flock(descriptor_, LOCK_UN); }

void SharedFile::set_mark(std::int64_t mark) {
  struct flock lock = byte_lock(F_RDLCK, mark);
  if (fcntl(descriptor_, F_OFD_SETLK, &lock) != 0) fail("lock", errno);
}

bool SharedFile::marked_by_another(std::int64_t mark) const {
  struct flock lock = byte_lock(F_WRLCK, mark);
  if (fcntl(descriptor_, F_OFD_GETLK, &lock) != 0) fail("test a lock on", errno);
  return lock.l_type != F_UNLCK;
}

void SharedFile::unmap() {
  if (data_ != nullptr) munmap(data_, size_);
  data_ = nullptr;
  size_ = 0;
}

void SharedFile::truncate() {
  unmap();
  if (ftruncate(descriptor_, 0) != 0) fail("truncate", errno);
}

bool SharedFile::map(std::size_t size) {
  if (size <= size_) return true;
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) fail("measure", errno);
  const auto actual = static_cast<std::size_t>(status.st_size);
  if (actual < size) return false;
  void* data = mmap(nullptr, actual, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor_, 0);
  if (data == MAP_FAILED) fail("map", errno);
  unmap();
  data_ = static_cast<char*>(data);
  size_ = actual;
  return true;
}

void SharedFile::reserve(std::size_t size) {
  while (!map(size)) {
    const int error = posix_fallocate(descriptor_, 0, static_cast<off_t>((size / kGrowth + 1) * kGrowth));
    if (error != 0 && error != EINTR) fail("grow", error);
  }
}

}  // namespace sluice::detail
