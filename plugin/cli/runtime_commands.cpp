#include "cli/runtime_commands.h"

#include <sluice/recovery.h>

#include <CLI/CLI.hpp>
#include <iostream>
#include <memory>
#include <string>

namespace sluice::cli {
namespace {

struct RecoverOptions {
  std::string location;
  bool list = false;
  bool force = false;
};

const char* explain(const InDoubt& doubt) {
  switch (doubt.verdict) {
    case InDoubt::Verdict::kCommit:
      return doubt.finished ? "committed" : "decided, to be committed";
    case InDoubt::Verdict::kRollBack:
      return doubt.finished ? "rolled back" : "to be rolled back";
    case InDoubt::Verdict::kRunning:
      return "its coordinator is still running; --force rolls it back";
    case InDoubt::Verdict::kForeign:
      break;
  }
  return "it belongs to another decision log; run recover on the deployment that started it";
}

int run_recover(const RecoverOptions& options) {
  const RecoveryMode finish = options.force ? RecoveryMode::kForce : RecoveryMode::kFinish;
  const auto doubts = recover(load_deployment(options.location), options.list ? RecoveryMode::kList : finish);
  std::size_t left = 0;
  for (const InDoubt& doubt : doubts) {
    std::cout << "transaction " << doubt.transaction << " at store '" << doubt.store << "', prepared "
              << std::chrono::duration_cast<std::chrono::seconds>(doubt.age).count() << " s ago: " << explain(doubt)
              << "\n";
    if (!doubt.finished) ++left;
  }
  if (left == 0) {
    std::cout << "Nothing is in doubt.\n";
    return 0;
  }
  std::cout << left << (left == 1 ? " stage is" : " stages are") << " in doubt.\n";
  return 1;
}

}  // namespace

void add_runtime_commands(CLI::App& app, int& exit_code) {
  const auto options = std::make_shared<RecoverOptions>();
  CLI::App& command = *app.add_subcommand("recover", "List and finish the transactions that a crash left in doubt");
  command.add_option("LOCATION", options->location, "A SQLite file, a deployment's .json file or a postgresql:// URI")
      ->type_name("")
      ->required();
  CLI::Option* list = command.add_flag("--list", options->list, "Only list them, and change nothing");
  command.add_flag("--force", options->force, "Also roll back what a live coordinator has not yet decided")
      ->excludes(list);
  command.footer("Exit code: 0 nothing is left in doubt, 1 something is, 2 a store could not be read or changed.");
  command.callback([options, &exit_code] { exit_code = run_recover(*options); });
}

}  // namespace sluice::cli
