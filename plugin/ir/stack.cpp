#include "ir/stack.h"

#include <pthread.h>

#include <cstdint>
#include <exception>
#include <system_error>

namespace sluice::ir {
namespace {

constexpr std::size_t kLargestStack = std::size_t{1} << 30;
constexpr std::size_t kSmallestStack = std::size_t{16} << 20;

thread_local std::uintptr_t lowest_safe_address = 0;

std::uintptr_t stack_position() { return reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)); }

struct Job {
  const std::function<void()>& work;
  std::size_t stack_size;
  std::exception_ptr failure;
};

void* run_job(void* argument) {
  Job& job = *static_cast<Job*>(argument);
  lowest_safe_address = stack_position() - job.stack_size / 2;
  try {
    job.work();
  } catch (...) {
    job.failure = std::current_exception();
  }
  return nullptr;
}

}  // namespace

void run_on_large_stack(const std::function<void()>& work) {
  Job job{work, kLargestStack, nullptr};
  pthread_t thread{};
  // A limit on address space may refuse the largest size.
  for (;; job.stack_size /= 2) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, job.stack_size);
    const int error = pthread_create(&thread, &attributes, run_job, &job);
    pthread_attr_destroy(&attributes);
    if (error == 0) break;
    if (job.stack_size <= kSmallestStack) throw std::system_error(error, std::generic_category(), "starting a thread");
  }
  pthread_join(thread, nullptr);
  if (job.failure) std::rethrow_exception(job.failure);
}

bool stack_is_nearly_full() { return stack_position() < lowest_safe_address; }

}  // namespace sluice::ir
