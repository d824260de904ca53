// Stands between a store and a test's own server, to count round trips and to cut the connection at one of them.
#pragma once

#include <list>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace sluice::postgres::testing {

enum class Cut {
  kRequestLost,  ///< The server never hears the request.
  kReplyLost,    ///< The server carries it out, and the client never hears.
  kRequestLate,  ///< The client's side is cut, and the request arrives only at deliver_late_request().
};

class Relay {
 public:
  explicit Relay(int server_port);
  Relay(const Relay&) = delete;
  Relay& operator=(const Relay&) = delete;
  ~Relay();

  int port() const { return port_; }

  /// Cuts the connection that carries the request with this number, counted from 0 from now on.
  void cut_at(int request, Cut how);
  /// Whether the cut was made. If it was not, it is called off.
  bool finish_cut();
  /// Returns once the server has answered it or has hung up.
  void deliver_late_request();

  /// The requests since the last call, each a whole pipeline.
  std::vector<std::string> take_requests();

 private:
  void accept_clients();
  void forward(int client, int server);
  bool cuts(const std::string& request, int server);

  const int server_port_;
  int listener_;
  int port_ = 0;
  std::mutex mutex_;
  std::vector<std::string> requests_;
  int countdown_ = -1;
  Cut how_ = Cut::kRequestLost;
  bool was_cut_ = false;
  int late_server_ = -1;
  std::string late_request_;
  std::vector<int> sockets_;
  std::list<std::thread> forwarders_;
  std::thread acceptor_;
};

}  // namespace sluice::postgres::testing
