// A throwaway PostgreSQL server that lives as long as the object.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

#include "postgres/connection.h"

namespace sluice::postgres::testing {

/// Construct and restart it on a thread that outlives it: the server dies with the thread that launched it.
class Server {
 public:
  /// Returns while the server is still starting, so that several can start together. Settings are NAME=VALUE.
  explicit Server(std::vector<std::string> settings = {});
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  int port();
  const std::string& password();
  /// Every role that the tests create has the superuser's password.
  std::string conninfo(const std::string& role = "admin") { return conninfo_through(port(), role); }
  std::string conninfo_through(int port, const std::string& role = "admin");
  /// As the superuser, and patient with locks.
  Connection connect();
  Result query(const std::string& sql) { return connect().run({sql}); }
  long long count(const std::string& sql) { return query(sql).integer(0, 0); }
  /// Runs a script with psql, as a user would. Throws if it fails.
  void run_script(const std::string& script);
  /// Removes every table, role and prepared transaction.
  void reset();

  /// Ends every process of the server without a checkpoint, so that the next start replays its log.
  void crash();
  void restart();
  void restart(std::vector<std::string> settings);

  std::string log() const;
  const std::filesystem::path& folder() const { return folder_; }

 private:
  void launch();
  void stop(int signal);
  void wait_until_ready();

  std::vector<std::string> settings_;
  std::filesystem::path folder_;
  std::string password_;
  int port_;
  pid_t process_ = 0;
  bool ready_ = false;
};

std::string read_file(const std::filesystem::path& path);

/// Starts a program, with its standard output and error in a file if one is named.
pid_t spawn(std::vector<std::string> command, const std::filesystem::path& output = {});
/// The exit code, or 128 plus the signal.
int wait_for_exit(pid_t process);

}  // namespace sluice::postgres::testing
