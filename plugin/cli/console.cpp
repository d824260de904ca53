#include "cli/console.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <stdexcept>

#include "report/diagnostics.h"

namespace sluice::cli {
namespace {

bool progress_is_shown = false;

bool is_capable_terminal(int descriptor) {
  const char* terminal = std::getenv("TERM");
  return ::isatty(descriptor) != 0 && (terminal == nullptr || std::strcmp(terminal, "dumb") != 0);
}

}  // namespace

void print_tool_output(const std::string& text) {
  clear_progress();
  std::fwrite(text.data(), 1, text.size(), stderr);
}

void print_note(const std::string& text) { print_tool_output("sluice: " + report::printable(text) + "\n"); }

void print_error(const std::string& cause) { print_note("error: " + cause); }

void show_progress(std::size_t done, std::size_t total, const std::string& file) {
  if (::isatty(STDERR_FILENO) == 0) return;
  const std::string count = "[" + std::to_string(done) + "/" + std::to_string(total) + "] ";
  if (!is_capable_terminal(STDERR_FILENO)) return print_tool_output(count + report::printable(file) + "\n");
  winsize window{};
  const std::size_t width = ::ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 30 ? window.ws_col : 80;
  const std::size_t room = width - count.size() - 1;
  print_tool_output(count + report::printable(file.size() > room ? "..." + file.substr(file.size() - room + 3) : file));
  progress_is_shown = true;
}

void clear_progress() {
  if (progress_is_shown) std::fputs("\r\033[K", stderr);
  progress_is_shown = false;
}

void print_result(const std::string& text) {
  clear_progress();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::runtime_error(std::string("cannot write to standard output: ") + std::strerror(errno));
  }
}

bool results_take_colour() {
  const char* refused = std::getenv("NO_COLOR");
  return is_capable_terminal(STDOUT_FILENO) && (refused == nullptr || *refused == '\0');
}

}  // namespace sluice::cli
