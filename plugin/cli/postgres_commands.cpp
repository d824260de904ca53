#include "cli/postgres_commands.h"

#include <sluice/errors.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <iostream>
#include <memory>

#include "postgres/doctor.h"
#include "postgres/grants.h"
#include "postgres/store_policy.h"

namespace sluice::cli {
namespace {

struct PostgresOptions {
  std::string deployment;
  std::string store;
  bool apply = false;
  std::vector<std::string> accepted;
};

int run_grants(const PostgresOptions& options) {
  const Deployment deployment = load_deployment(options.deployment);
  bool found = false;
  for (const StoreConfig& store : postgres::postgres_stores(deployment)) {
    if (!options.store.empty() && store.name != options.store) continue;
    const std::string script = postgres::grants(deployment, store, options.apply);
    std::cout << (options.apply ? "Applied the grants of store '" + store.name + "'.\n" : (found ? "\n" : "") + script);
    found = true;
  }
  if (!found) throw ConfigurationError("the deployment has no PostgreSQL store named '" + options.store + "'");
  if (!std::cout.flush()) throw Error("cannot write to standard output");
  return 0;
}

int run_doctor(const PostgresOptions& options) {
  const postgres::Diagnosis diagnosis = postgres::diagnose(load_deployment(options.deployment));
  int problems = 0;
  for (const postgres::Finding& finding : diagnosis.findings) {
    if (std::count(options.accepted.begin(), options.accepted.end(), finding.check) != 0) continue;
    std::cout << finding.store << ": " << finding.problem << " [" << finding.check << "]\n  mend: " << finding.mend
              << "\n";
    ++problems;
  }
  for (const std::string& failure : diagnosis.failures) std::cerr << "sluice: error: " << failure << "\n";
  if (!diagnosis.failures.empty()) return 2;
  std::cout << (problems == 0 ? "No" : std::to_string(problems)) << (problems == 1 ? " problem" : " problems")
            << " found.\n";
  return problems == 0 ? 0 : 1;
}

}  // namespace

void add_postgres_commands(CLI::App& app, int& exit_code) {
  const auto options = std::make_shared<PostgresOptions>();
  const auto add_command = [&](const char* name, const char* description, int (*run)(const PostgresOptions&)) {
    CLI::App* command = app.add_subcommand(name, description);
    command->add_option("DEPLOYMENT", options->deployment, "A deployment file, or a postgresql:// URI")
        ->type_name("")
        ->required();
    command->callback([options, run, &exit_code] { exit_code = run(*options); });
    return command;
  };

  CLI::App* grants = add_command("grants", "Print the SQL with which PostgreSQL enforces the labels", run_grants);
  grants->add_option("--store", options->store, "Only this store")->type_name("NAME");
  grants->add_flag("--apply", options->apply, "Run it on each store, instead of printing it");
  grants->footer(
      "The labels come from the databases, so run the application once first.\n\n"
      "Example:\n  sluice grants shop.json --store bank | psql -v ON_ERROR_STOP=1 service=bank");

  CLI::App* doctor = add_command("doctor", "Check a PostgreSQL deployment, and say how to mend it", run_doctor);
  doctor->add_option("--accept", options->accepted, "Leave out this check's findings; repeatable")
      ->type_name("CHECK")
      ->allow_extra_args(false)
      ->check(CLI::IsMember(std::vector<std::string>(postgres::kDoctorChecks.begin(), postgres::kDoctorChecks.end())));
  doctor->footer("Exit code: 0 healthy, 1 findings, 2 a store was not checked.");
}

}  // namespace sluice::cli
