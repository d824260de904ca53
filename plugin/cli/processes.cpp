#include "cli/processes.h"

#include <fcntl.h>
#include <sched.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <stdexcept>

#include "cli/console.h"
#include "config/text.h"

namespace sluice::cli {
namespace {

std::vector<std::string> changed_environment(const std::vector<std::string>& changes) {
  const auto name_of = [](std::string_view entry) { return entry.substr(0, entry.find('=')); };
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const auto replaces = [&](const std::string& change) { return name_of(change) == name_of(*entry); };
    if (std::none_of(changes.begin(), changes.end(), replaces)) entries.emplace_back(*entry);
  }
  for (const std::string& change : changes) {
    if (config::contains(change, "=")) entries.push_back(change);
  }
  return entries;
}

std::vector<char*> c_strings(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  for (const std::string& text : strings) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

Processes::Processes() {
  const char* base = std::getenv("TMPDIR");
  const std::filesystem::path parent = std::filesystem::absolute(base != nullptr && *base != '\0' ? base : "/tmp");
  scratch_ = parent / "sluice-XXXXXX";
  if (::mkdtemp(scratch_.data()) == nullptr) {
    throw std::runtime_error("cannot make a directory in " + parent.string() + ": " + std::strerror(errno));
  }
  std::signal(SIGCHLD, SIG_DFL);  // Where the parent ignores it, exit codes would be lost.
  sigemptyset(&awaited_);
  for (const int signal : {SIGCHLD, SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    ::sigaction(signal, nullptr, &action);
    if (action.sa_handler != SIG_IGN) sigaddset(&awaited_, signal);
  }
  ::sigprocmask(SIG_BLOCK, &awaited_, &former_mask_);
}

Processes::~Processes() { clean_up(); }

void Processes::clean_up() {
  for (const auto& [process, job] : jobs_) ::kill(process, SIGKILL);
  for (const auto& [process, job] : jobs_) ::waitpid(process, nullptr, 0);
  jobs_.clear();
  std::error_code ignored;
  std::filesystem::remove_all(scratch_, ignored);
  clear_progress();
  ::sigprocmask(SIG_SETMASK, &former_mask_, nullptr);
}

std::string Processes::prepare(std::size_t job) {
  discard(job);
  std::filesystem::create_directory(directory_of(job));
  return directory_of(job);
}

void Processes::discard(std::size_t job) { std::filesystem::remove_all(directory_of(job)); }

void Processes::start(std::size_t job, const std::vector<std::string>& command,
                      const std::vector<std::string>& environment) {
  const std::string log = directory_of(job) + "/output";
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT | O_APPEND, 0600);
  posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &former_mask_);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  pid_t process = 0;
  const std::vector<std::string> variables = changed_environment(environment);
  const int error = ::posix_spawn(&process, command[0].c_str(), &files, &attributes, c_strings(command).data(),
                                  c_strings(variables).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::runtime_error("cannot run " + command[0] + ": " + std::strerror(error));
  jobs_.emplace(process, job);
}

Finished Processes::wait() {
  for (;;) {
    for (auto child = jobs_.begin(); child != jobs_.end(); ++child) {
      int status = 0;
      if (::waitpid(child->first, &status, WNOHANG) != child->first) continue;
      const std::size_t job = child->second;
      jobs_.erase(child);
      return {job, WIFEXITED(status) ? WEXITSTATUS(status) : 0, WIFSIGNALED(status) ? WTERMSIG(status) : 0,
              config::read_file(directory_of(job) + "/output")};
    }
    const int signal = ::sigwaitinfo(&awaited_, nullptr);
    if (signal == SIGCHLD || signal < 0) continue;
    clean_up();
    std::raise(signal);
    throw std::runtime_error("interrupted");
  }
}

unsigned processor_count() {
  cpu_set_t allowed;
  const long count =
      ::sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : ::sysconf(_SC_NPROCESSORS_ONLN);
  return static_cast<unsigned>(std::max(count, 1L));
}

}  // namespace sluice::cli
