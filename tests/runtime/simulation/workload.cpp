#include "simulation/workload.h"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace sluice::testing_support {
namespace {

using Verb = Operation::Verb;

SLUICE_STAGE_ORDER(Rounds, Set<Staff>, Set<Doctors, Owner>);

constexpr std::array<const char*, kAreas> kTables{"notices", "wards",  "visits", "charts",
                                                  "charts",  "charts", "doses",  "tests"};
constexpr std::array<int, kAreas> kStages{0, 1, 1, 2, 3, 4, 5, 5};

int index_of(Area area) { return static_cast<int>(area); }
bool is_owned(Area area) { return area >= Area::kAlice && area <= Area::kCarol; }

template <class AnyTable, class... Id>
void perform_on(Transaction& tx, const Operation& operation, int value, const World::Witness& witness,
                const AnyTable& table, Id... owner) {
  const int key = operation.key;
  const auto get = [&] {
    const int version = table.get(tx, owner..., key).value_or(World::kAbsent);
    witness(key, version);
    return version;
  };
  if (operation.verb == Verb::kScan) {
    const auto rows = table.scan(tx, owner..., key, std::nullopt, operation.limit);
    const int end = static_cast<int>(rows.size()) == operation.limit ? rows.back().first + 1 : kKeys;
    auto row = rows.begin();
    for (int each = key; each < end; ++each) {
      witness(each, row != rows.end() && row->first == each ? row++->second : World::kAbsent);
    }
  } else if (operation.verb == Verb::kGet) {
    get();
  } else if (key % 2 == 1) {
    if (get() == World::kAbsent) return;
    operation.verb == Verb::kErase ? (void)table.erase(tx, owner..., key) : table.put(tx, owner..., key, value);
  } else if (operation.verb == Verb::kInsert) {
    table.insert(tx, owner..., key, value) ? witness(key, World::kAbsent) : (void)get();
  } else {
    table.put(tx, owner..., key, value);
  }
}

}  // namespace

int schedules(int wanted) {
  const char* percent = std::getenv("SLUICE_SIMULATION_PERCENT");
  return percent == nullptr ? wanted : std::max(1, wanted / 100 * std::stoi(percent));
}

std::vector<Operation> random_operations(std::mt19937_64& random, const std::vector<Area>& areas) {
  const auto draw = [&](std::size_t bound) { return static_cast<int>(random() % bound); };
  std::vector<Operation> operations(1 + draw(5));
  for (Operation& operation : operations) {
    operation = {areas[draw(areas.size())], static_cast<Verb>(draw(5)), draw(kKeys), 1 + draw(kKeys)};
  }
  std::stable_sort(operations.begin(), operations.end(), [](const Operation& left, const Operation& right) {
    return kStages.at(index_of(left.area)) < kStages.at(index_of(right.area));
  });
  return operations;
}

template <class Action>
void World::with_table(Area area, Action action) const {
  if (is_owned(area)) return action(charts_, index_of(area));
  if (area == Area::kNotices) return action(clinic_.notices);
  if (area <= Area::kVisits) return action(area == Area::kWards ? clinic_.wards : clinic_.visits);
  action(area == Area::kDoses ? clinic_.doses : clinic_.tests);
}

World::World(const Deployment& deployment)
    : clinic_(deployment, Set<Rounds>{}),
      charts_(clinic_.db.owned_table<int, int, int, Label<Readers<Doctors, Owner>>>("charts")) {
  clinic_.db.transact([&](Transaction& tx) {
    for (int area = 0; area < kAreas; ++area) {
      with_table(static_cast<Area>(area), [&](const auto& table, auto... owner) {
        for (int key = 1; key < kKeys; key += 2) table.put(tx, owner..., key, kInitial);
      });
    }
  });
}

void World::perform(Transaction& tx, const Operation& operation, int value, const Witness& witness) const {
  with_table(operation.area,
             [&](const auto& table, auto... owner) { perform_on(tx, operation, value, witness, table, owner...); });
}

std::string World::item(Area area, int key) {
  const Tuple owner = is_owned(area) ? encode({std::int64_t{index_of(area)}}) : "";
  return item(kTables.at(index_of(area)), owner + encode({std::int64_t{key}}));
}

std::string World::item(const std::string& table, const Tuple& key) {
  std::string name = table;
  for (TupleReader reader(key); !reader.done();) name += "/" + std::to_string(reader.take_integer());
  return name;
}

}  // namespace sluice::testing_support
