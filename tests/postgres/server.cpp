#include "server.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <fstream>
#include <random>
#include <sstream>
#include <thread>

namespace sluice::postgres::testing {
namespace {

// Below the ephemeral range, so that no outgoing connection takes the port while the server is down.
int random_port() {
  std::random_device entropy;
  return std::uniform_int_distribution(20000, 32000)(entropy);
}

std::filesystem::path make_folder() {
  // Under root the server runs as another user, who may not be able to enter TMPDIR.
  const std::filesystem::path parent = geteuid() == 0 ? "/tmp" : std::filesystem::temp_directory_path();
  std::string name = parent / "sluice-postgres-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot create " + name);
  return name;
}

}  // namespace

std::string read_file(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

pid_t spawn(std::vector<std::string> command, const std::filesystem::path& output) {
  std::vector<char*> arguments;
  for (std::string& word : command) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (!output.empty()) {
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  }
  pid_t process = 0;
  const int error = posix_spawnp(&process, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot run " + command[0]);
  return process;
}

int wait_for_exit(pid_t process) {
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

Server::Server(std::vector<std::string> settings)
    : settings_(std::move(settings)), folder_(make_folder()), port_(random_port()) {
  launch();
}

Server::~Server() {
  try {
    wait_until_ready();
  } catch (const std::exception&) {
    process_ = 0;  // It never started, and whoever used it has been told.
  }
  crash();
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

void Server::launch() {
  std::vector<std::string> command = {SLUICE_THROWAWAY_SERVER, folder_, std::to_string(port_)};
  command.insert(command.end(), settings_.begin(), settings_.end());
  ready_ = false;
  process_ = spawn(command);
}

void Server::wait_until_ready() {
  for (int attempts = 1; !ready_;) {
    const std::string status = read_file(folder_ / "data/postmaster.pid");
    if (status.rfind(std::to_string(process_) + "\n", 0) == 0 && status.find("\nready") != std::string::npos) {
      password_ = read_file(folder_ / "password");
      ready_ = true;
    } else if (waitpid(process_, nullptr, WNOHANG) == 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    } else if (password_.empty() && ++attempts <= 10) {
      port_ = random_port();  // Most likely the port was taken.
      launch();
    } else {
      throw std::runtime_error("PostgreSQL did not start:\n" + log());
    }
  }
}

int Server::port() {
  wait_until_ready();
  return port_;
}

const std::string& Server::password() {
  wait_until_ready();
  return password_;
}

std::string Server::conninfo_through(int port, const std::string& role) {
  return "host=127.0.0.1 hostaddr=127.0.0.1 port=" + std::to_string(port) +
         " dbname=postgres sslmode=disable gssencmode=disable user=" + role + " password=" + password();
}

Connection Server::connect() {
  Connection connection(Conninfo(conninfo() + " application_name=test"));
  connection.run({"SET lock_timeout = 0"});
  return connection;
}

void Server::run_script(const std::string& script) {
  std::ofstream(folder_ / "script.sql") << script;
  const pid_t psql =
      spawn({"psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-f", folder_ / "script.sql", conninfo()}, folder_ / "script.out");
  if (wait_for_exit(psql) != 0) throw std::runtime_error(read_file(folder_ / "script.out") + "in:\n" + script);
}

void Server::reset() {
  Connection admin = connect();
  const auto run_each = [&](const std::string& query) {
    const Result commands = admin.run({query});
    for (int row = 0; row < commands.rows(); ++row) admin.run({commands.text(row, 0)});
  };
  run_each("SELECT format('ROLLBACK PREPARED %L', gid) FROM pg_prepared_xacts");
  run_each("SELECT format('DROP SCHEMA %I CASCADE', nspname) FROM pg_namespace WHERE nspname !~ '^(pg_|information_)'");
  run_each(
      "SELECT format(command, rolname) FROM pg_roles, unnest('{DROP OWNED BY %I, DROP ROLE %I}'::text[]) command "
      "WHERE rolname !~ '^pg_' AND rolname <> 'admin' ORDER BY 1");
  admin.run_all({{"CREATE SCHEMA public"}, {"GRANT USAGE ON SCHEMA public TO PUBLIC"}});
}

void Server::crash() { stop(SIGQUIT); }

void Server::stop(int signal) {
  if (process_ == 0) return;
  kill(process_, signal);
  wait_for_exit(process_);
  process_ = 0;
}

void Server::restart() {
  wait_until_ready();
  crash();
  launch();
  wait_until_ready();
}

void Server::restart(std::vector<std::string> settings) {
  wait_until_ready();
  stop(SIGINT);  // Replaying the log could need more prepared slots than the new settings give.
  settings_ = std::move(settings);
  restart();
}

std::string Server::log() const { return read_file(folder_ / "log"); }

}  // namespace sluice::postgres::testing
