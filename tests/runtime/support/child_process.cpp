#include "support/child_process.h"

#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <stdexcept>
#include <utility>

namespace sluice::testing_support {
namespace {

void send_number(int socket, int number) {
  if (send(socket, &number, sizeof number, MSG_NOSIGNAL) != sizeof number) throw std::runtime_error("cannot send");
}

bool receive_number(int socket, int& number) {
  return recv(socket, &number, sizeof number, MSG_WAITALL) == sizeof number;
}

}  // namespace

ChildProcess::ChildProcess(const std::function<void(const Report&)>& body) {
  int sockets[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0) throw std::runtime_error("no socket pair");
  std::fflush(nullptr);  // Or the child would print what is buffered once more.
  pid_ = fork();
  if (pid_ < 0) throw std::runtime_error("cannot fork");
  socket_ = sockets[pid_ == 0 ? 0 : 1];
  close(sockets[pid_ == 0 ? 1 : 0]);
  if (pid_ != 0) return;
  try {
    if (int go = 0; receive_number(socket_, go)) body([&](int number) { send_number(socket_, number); });
  } catch (const std::exception& error) {
    std::fprintf(stderr, "child process: %s\n", error.what());
    _exit(1);
  }
  _exit(0);
}

ChildProcess::~ChildProcess() {
  if (pid_ != 0) {
    signal(SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
  close(socket_);
}

void ChildProcess::start() const { send_number(socket_, 0); }
bool ChildProcess::next_report(int& number) const { return receive_number(socket_, number); }

void ChildProcess::signal(int number) const {
  if (pid_ != 0) kill(pid_, number);
}

bool ChildProcess::was_killed() {
  int status = 0;
  waitpid(std::exchange(pid_, 0), &status, 0);
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) return true;
  if (status != 0) throw std::runtime_error("the child process failed");
  return false;
}

}  // namespace sluice::testing_support
