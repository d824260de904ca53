#pragma once

namespace CLI {
class App;
}

namespace sluice::cli {

/// Adds `grants` and `doctor`.
void add_postgres_commands(CLI::App& app, int& exit_code);

}  // namespace sluice::cli
