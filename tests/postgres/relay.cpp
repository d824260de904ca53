#include "relay.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <stdexcept>
#include <string_view>
#include <utility>

namespace sluice::postgres::testing {
namespace {

constexpr std::string_view kSync("S\0\0\0\4", 5);  // Ends a pipeline.
constexpr std::string_view kReady("Z\0\0\0\5", 5);

sockaddr_in loopback(int port) {
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  address.sin_port = htons(static_cast<std::uint16_t>(port));
  return address;
}

int open_socket() {
  const int descriptor = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const int on = 1;
  setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  return descriptor;
}

// Empty once the peer has gone.
std::string receive_some(int descriptor) {
  std::array<char, 65536> buffer;
  const ssize_t size = recv(descriptor, buffer.data(), buffer.size(), 0);
  return {buffer.data(), size > 0 ? static_cast<std::size_t>(size) : 0};
}

void send_all(int descriptor, std::string_view bytes) { send(descriptor, bytes.data(), bytes.size(), MSG_NOSIGNAL); }

void carry_out(int server, const std::string& request) {
  send_all(server, request);
  for (std::string reply; reply.find(kReady) == std::string::npos;) {
    const std::string more = receive_some(server);
    if (more.empty()) break;
    reply += more;
  }
}

}  // namespace

Relay::Relay(int server_port) : server_port_(server_port), listener_(open_socket()) {
  sockaddr_in address = loopback(0);
  socklen_t size = sizeof address;
  auto* const generic = reinterpret_cast<sockaddr*>(&address);
  if (bind(listener_, generic, size) != 0 || listen(listener_, 64) != 0 ||
      getsockname(listener_, generic, &size) != 0) {
    throw std::runtime_error("the relay cannot listen on loopback");
  }
  port_ = ntohs(address.sin_port);
  acceptor_ = std::thread([this] { accept_clients(); });
}

Relay::~Relay() {
  shutdown(listener_, SHUT_RDWR);
  acceptor_.join();
  for (const int descriptor : sockets_) shutdown(descriptor, SHUT_RDWR);
  for (std::thread& forwarder : forwarders_) forwarder.join();
  for (const int descriptor : sockets_) close(descriptor);
  close(listener_);
}

void Relay::accept_clients() {
  for (int client = 0; (client = accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC)) >= 0;) {
    const int server = open_socket();
    sockets_.insert(sockets_.end(), {client, server});
    const sockaddr_in address = loopback(server_port_);
    if (connect(server, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0) {
      forwarders_.emplace_back([this, client, server] { forward(client, server); });
    } else {
      shutdown(client, SHUT_RDWR);
    }
  }
}

void Relay::forward(int client, int server) {
  std::array<pollfd, 2> ends = {{{client, POLLIN, 0}, {server, POLLIN, 0}}};
  while (poll(ends.data(), ends.size(), -1) >= 0) {
    const bool from_client = ends[0].revents != 0;
    const std::string bytes = receive_some(from_client ? client : server);
    if (bytes.empty()) break;
    const bool is_request =
        from_client && bytes.size() >= kSync.size() && bytes.substr(bytes.size() - kSync.size()) == kSync;
    if (is_request && cuts(bytes, server)) break;
    send_all(from_client ? server : client, bytes);
  }
  const std::lock_guard lock(mutex_);
  if (server != late_server_) shutdown(server, SHUT_RDWR);
  shutdown(client, SHUT_RDWR);
}

bool Relay::cuts(const std::string& request, int server) {
  const std::lock_guard lock(mutex_);
  requests_.push_back(request);
  if (countdown_ < 0) return false;
  if (countdown_-- > 0) return false;
  was_cut_ = true;
  if (how_ == Cut::kReplyLost) carry_out(server, request);
  if (how_ == Cut::kRequestLate) {
    late_server_ = server;
    late_request_ = request;
  }
  return true;
}

void Relay::cut_at(int request, Cut how) {
  const std::lock_guard lock(mutex_);
  countdown_ = request;
  how_ = how;
}

bool Relay::finish_cut() {
  const std::lock_guard lock(mutex_);
  countdown_ = -1;
  return std::exchange(was_cut_, false);
}

void Relay::deliver_late_request() {
  const std::lock_guard lock(mutex_);
  if (late_server_ < 0) return;
  carry_out(late_server_, late_request_);
  shutdown(std::exchange(late_server_, -1), SHUT_RDWR);
}

std::vector<std::string> Relay::take_requests() {
  const std::lock_guard lock(mutex_);
  return std::exchange(requests_, {});
}

}  // namespace sluice::postgres::testing
