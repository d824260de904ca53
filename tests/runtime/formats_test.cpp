// Deployment files and the encoding of rows.
#include <gtest/gtest.h>

#include <fstream>
#include <random>

#include "support/backend.h"
#include "support/clinic.h"

namespace sluice::testing_support {
namespace {

std::string file_with(const std::string& content) {
  const std::string path = fresh_directory() + "/sluice.json";
  std::ofstream(path) << content;
  return path;
}

TEST(DeploymentFile, IsReadWholeWithABomAndCrlf) {
  const std::string path = file_with(
      "\xef\xbb\xbf{\"version\": 1,\r\n"
      R"("stores": [{"name": "a", "location": "a.db", "acts_for": ["Staff"], "create": false},
                    {"name": "b", "driver": "postgres", "location": "host=b", "options": {"connections": 4}}],
         "decision_log": "a", "protocol": "two-phase", "outage_patience_ms": 5, "suspect_after_ms": 6,
         "tables": {"wards": {"store": "b", "name": "ward", "columns": {"key": "id"}}}})");
  const Deployment deployment = load_deployment(path);
  EXPECT_EQ(deployment.stores.at(0).location, path.substr(0, path.rfind('/')) + "/a.db");
  EXPECT_EQ(deployment.stores[0].acts_for, Principals{"Staff"});
  EXPECT_FALSE(deployment.stores[0].create);
  EXPECT_EQ(deployment.stores.at(1).location, "host=b");
  EXPECT_EQ(deployment.stores[1].options.at("connections"), "4");
  EXPECT_EQ(deployment.decision_log, "a");
  EXPECT_EQ(deployment.protocol, Protocol::kTwoPhase);
  EXPECT_EQ(deployment.outage_patience.count() * 10 + deployment.suspect_after.count(), 56);
  EXPECT_EQ(deployment.tables.at("wards").columns.at("key"), "id");
}

TEST(DeploymentFile, EachFaultIsNamedWithItsFile) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"", "line 1 is not valid JSON"},
      {"[]", "the deployment must be an object"},
      {R"({"version": 2, "future": true})", "version 2"},
      {R"({"version": 1, "stores": []})", "the deployment has no store"},
      {R"({"version": 1, "store": []})", "the deployment has the unknown key \"store\""},
      {R"({"version": 1, "stores": [{"name": 3}]})", "stores[0].name must be a string"},
      {R"({"version": 1, "stores": [{"name": "a", "acts_for": []}]})", "stores[0].acts_for must be a list"},
      {R"({"version": 1, "stores": [{"name": "a"}, {"name": "a"}]})", "two stores are named 'a'"},
      {R"({"version": 1, "stores": [{"name": "a"}], "decision_log": "b"})", "decision_log names the store 'b'"},
      {R"({"version": 1, "stores": [{"name": "a"}], "suspect_after_ms": -1})", "suspect_after_ms must be"},
      {R"({"version": 1e999})", "a number is out of range"},
  };
  for (const auto& fault : faults) {
    EXPECT_ERROR(ConfigurationError, "sluice.json: " + fault.second, load_deployment(file_with(fault.first)));
  }
  EXPECT_ERROR(ConfigurationError, "cannot be read", load_deployment(fresh_directory() + "/missing.json"));
}

TEST(DeploymentFile, NoErrorQuotesAPassword) {
  const std::string path = file_with("{\"version\": 1,\n\"stores\": [{\"location\": \"password=hunter2\n}]}");
  EXPECT_EQ(error_from<ConfigurationError>([&] { load_deployment(path); }), path + ": line 2 is not valid JSON");
  EXPECT_EQ(error_from<ConfigurationError>([] { open("postgresql://me:hunter2@127.0.0.1/db"); }),
            "store 'main': no driver 'postgres' in this program; it has memory sqlite. Link Sluice::postgres");
}

TEST(DeploymentFile, AMisspeltColumnIsRefused) {
  Deployment deployment = load_deployment(":memory:");
  deployment.tables["wards"].columns = {{"kye", "id"}};
  deployment.tables["beds"].columns = {{"key", "value"}};
  EXPECT_ERROR(ConfigurationError, "'kye'", open(deployment).table<int, int, ForStaff>("wards"));
  EXPECT_ERROR(ConfigurationError, "two columns", open(deployment).table<int, int, ForStaff>("beds"));
}

TEST(Tuples, RoundTripAndSortAsTheirValues) {
  std::mt19937_64 random(1);  // NOLINT(bugprone-random-generator-seed)
  const auto draw = [&] {
    std::string text(random() % 3, '\0');
    for (char& byte : text) byte = static_cast<char>(random() % 5 - 2);
    const std::int64_t integer = static_cast<std::int64_t>(random()) >> (random() % 64);
    return std::vector<Value>{text, integer % 2, static_cast<double>(integer % 3) / 7, integer};
  };
  for (int i = 0; i < 5000; ++i) {
    const std::vector<Value> left = draw();
    const std::vector<Value> right = draw();
    const Tuple tuple = encode(left);
    ASSERT_TRUE(decode(tuple) == left);
    ASSERT_EQ(tuple < encode(right), left < right);
    ASSERT_EQ(first_of(tuple), encode({left[0]}));
    ASSERT_EQ(first_of(encode({left[3], left[0]})), encode({left[3]}));
  }
}

TEST(Tuples, BadBytesAreRefused) {
  for (const char* bytes : {"\x02open", "\x03short", "\x1c\x01", "\x7f"}) EXPECT_THROW(decode(bytes), InvalidValue);
  EXPECT_THROW(decode(std::string("\x02\x01\0", 3)), InvalidValue);
}

}  // namespace
}  // namespace sluice::testing_support
