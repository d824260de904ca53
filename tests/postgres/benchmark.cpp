// sluice-postgres-bench [--quick]: the hospital transaction under staged commit, over the same work as hand-written
// libpq two-phase commit, on the same two servers and tables. Every patient is positive, so every transaction writes.
#include <libpq-fe.h>
#include <sluice/store.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>

#include "hospital.h"
#include "server.h"

namespace {

using Clock = std::chrono::steady_clock;
using sluice::postgres::testing::Server;

// A block is as long as the decision log's batch of deletions, so each block pays for one.
constexpr int kPatients = 256;

/// A bare libpq connection in pipeline mode, so that the baseline owes nothing to the store's code.
class Link {
 public:
  explicit Link(const std::string& conninfo) : link_(PQconnectdb(conninfo.c_str()), PQfinish) {
    require(PQstatus(link_.get()) == CONNECTION_OK && PQenterPipelineMode(link_.get()) == 1);
  }

  void prepare(const char* name, const char* sql) {
    require(PQsendPrepare(link_.get(), name, sql, 0, nullptr) == 1);
    flush().wait();
  }

  Link& send(const char* name, std::initializer_list<const char*> values = {}) {
    require(PQsendQueryPrepared(link_.get(), name, static_cast<int>(values.size()), values.begin(), nullptr, nullptr,
                                0) == 1);
    return *this;
  }

  Link& send_sql(const std::string& sql) {
    require(PQsendQueryParams(link_.get(), sql.c_str(), 0, nullptr, nullptr, nullptr, nullptr, 0) == 1);
    return *this;
  }

  Link& flush() {
    require(PQpipelineSync(link_.get()) == 1);
    return *this;
  }

  /// Returns the last value that was selected.
  std::string wait() {
    std::string value;
    while (true) {
      const std::unique_ptr<PGresult, void (*)(PGresult*)> result(PQgetResult(link_.get()), PQclear);
      require(PQstatus(link_.get()) == CONNECTION_OK);
      if (!result) continue;
      const ExecStatusType status = PQresultStatus(result.get());
      if (status == PGRES_PIPELINE_SYNC) return value;
      require(status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK);
      if (status == PGRES_TUPLES_OK) value = PQgetvalue(result.get(), 0, 0);
    }
  }

 private:
  void require(bool condition) const {
    if (!condition) throw std::runtime_error(PQerrorMessage(link_.get()));
  }

  std::unique_ptr<PGconn, void (*)(PGconn*)> link_;
};

/// Two-phase commit as an expert would write it: prepared statements, pipelines, and both servers at work at once.
class HandWritten {
 public:
  HandWritten(Server& staff, Server& doctors) : staff_(staff.conninfo()), doctors_(doctors.conninfo()) {
    doctors.query("CREATE TABLE decisions (transaction text COLLATE \"C\" PRIMARY KEY)");
    staff_.prepare("begin", "BEGIN");
    staff_.prepare("release", "ROLLBACK");
    staff_.prepare("address", "SELECT value FROM addresses WHERE key = $1 FOR SHARE");
    doctors_.prepare("begin", "BEGIN");
    doctors_.prepare("diagnosis", "SELECT value FROM has_hiv WHERE key = $1 FOR SHARE");
    doctors_.prepare("log",
                     "INSERT INTO secure_log VALUES ($1, $2, $3) ON CONFLICT (day, patient) DO UPDATE SET value = $3");
    doctors_.prepare("decide", "INSERT INTO decisions VALUES ($1)");
  }

  /// Without `prepare_reader`, the server that was only read votes read-only, and takes no part in the second phase.
  void remind(int day, int patient, bool prepare_reader) {
    const std::string id = sluice::random_id();
    const std::string key = std::to_string(patient);
    const std::string address = staff_.send("begin").send("address", {key.c_str()}).flush().wait();
    if (doctors_.send("begin").send("diagnosis", {key.c_str()}).flush().wait() == "t") {
      doctors_.send("log", {std::to_string(day).c_str(), key.c_str(), address.c_str()});
    }
    const std::string prepare = "PREPARE TRANSACTION '" + id + "'";
    doctors_.send_sql(prepare).flush();
    (prepare_reader ? staff_.send_sql(prepare) : staff_.send("release")).flush().wait();
    doctors_.wait();

    doctors_.send("decide", {id.c_str()}).flush().wait();

    const std::string commit = "COMMIT PREPARED '" + id + "'";
    doctors_.send_sql(commit).flush();
    if (prepare_reader) staff_.send_sql(commit).flush().wait();
    doctors_.wait();
  }

 private:
  Link staff_;
  Link doctors_;
};

struct Side {
  const char* name;
  std::function<void(int day, int patient)> remind;
  std::vector<double> microseconds = {};  // Per transaction, for each block.
};

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

double median_ratio(const Side& over, const Side& under) {
  std::vector<double> ratios;
  for (std::size_t i = 0; i < over.microseconds.size(); ++i)
    ratios.push_back(over.microseconds[i] / under.microseconds[i]);
  return median(ratios);
}

hospital::Hospital open_hospital(Server& staff, Server& doctors) {
  sluice::Deployment deployment;
  deployment.stores = {{"staff", "postgres", staff.conninfo(), {"Staff"}, {}, true, nullptr},
                       {"doctors", "postgres", doctors.conninfo(), {"Doctors"}, {}, true, nullptr}};
  return hospital::Hospital(sluice::open<hospital::Doctors>(deployment));
}

void run(std::chrono::seconds duration) {
  Server staff;
  Server doctors;
  const hospital::Hospital hospital = open_hospital(staff, doctors);
  hospital.db.transact([&](sluice::Transaction& tx) {
    for (int patient = 0; patient < kPatients; ++patient) hospital.addresses.put(tx, patient, "1 Elm Street");
    for (int patient = 0; patient < kPatients; ++patient) hospital.has_hiv.put(tx, patient, true);
  });
  HandWritten by_hand(staff, doctors);
  std::vector<Side> sides = {
      {"staged commit", [&](int day, int patient) { hospital::remind(hospital, day, patient); }},
      {"hand-written 2PC", [&](int day, int patient) { by_hand.remind(day, patient, true); }},
      {"the same with a read-only vote", [&](int day, int patient) { by_hand.remind(day, patient, false); }}};

  constexpr int kWarmUp = 32;
  for (int patient = 0; patient < kWarmUp; ++patient) {
    for (const Side& side : sides) side.remind(-1, patient);
  }

  int days = 0;
  const Clock::time_point end = Clock::now() + duration;
  for (std::size_t round = 0; round == 0 || Clock::now() < end; ++round) {
    for (std::size_t turn = 0; turn < sides.size(); ++turn, ++days) {
      Side& side = sides[(round + turn) % sides.size()];
      const Clock::time_point start = Clock::now();
      for (int patient = 0; patient < kPatients; ++patient) side.remind(days, patient);
      const std::chrono::duration<double, std::micro> elapsed = Clock::now() - start;
      side.microseconds.push_back(elapsed.count() / kPatients);
    }
  }
  if (doctors.count("SELECT count(*) FROM secure_log WHERE day >= 0") != static_cast<long long>(days) * kPatients) {
    throw std::runtime_error("the sides did not all do the same work");
  }

  std::printf("postgres: medians of %zu interleaved blocks of %d transactions\n", sides[0].microseconds.size(),
              kPatients);
  for (const Side& side : sides) {
    std::printf("  %-32s %7.0f us per transaction; staged commit takes %.2f times that\n", side.name,
                median(side.microseconds), median_ratio(sides[0], side));
  }
  std::printf("ratio postgres %.3f\n", median_ratio(sides[0], sides[1]));
}

}  // namespace

int main(int argc, char** argv) {
  const bool quick = argc == 2 && std::string(argv[1]) == "--quick";
  if (argc > 1 && !quick) {
    std::fprintf(stderr, "usage: %s [--quick]\n", argv[0]);
    return 2;
  }
  try {
    run(std::chrono::seconds(quick ? 6 : 30));
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 2;
  }
}
