#pragma once

namespace CLI {
class App;
}

namespace sluice::cli {

/// Adds `sluice recover`.
void add_runtime_commands(CLI::App& app, int& exit_code);

}  // namespace sluice::cli
