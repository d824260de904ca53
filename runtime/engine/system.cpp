// What the runtime takes from the process: randomness, the clock and the list of drivers.
#include <sluice/store.h>
#include <unistd.h>

#include <cerrno>
#include <mutex>
#include <system_error>
#include <thread>

#include "memory/memory_store.h"
#include "sqlite/sqlite_store.h"

namespace sluice {
namespace {

void fill_random(void* bytes, std::size_t size) {
  if (getentropy(bytes, size) != 0) throw std::system_error(errno, std::generic_category(), "getentropy");
}

struct Drivers {
  std::mutex mutex;
  std::map<std::string, Driver> by_name{{"memory", detail::open_memory_store}, {"sqlite", detail::open_sqlite_store}};
};

Drivers& drivers() {
  static Drivers instance;
  return instance;
}

}  // namespace

std::string random_id(std::size_t bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string id;
  while (id.size() < 2 * bytes) {
    unsigned char chunk[16];
    fill_random(chunk, sizeof chunk);
    for (const unsigned char byte : chunk) id.append({kDigits[byte / 16], kDigits[byte % 16]});
  }
  id.resize(2 * bytes);
  return id;
}

std::chrono::steady_clock::time_point Environment::now() { return std::chrono::steady_clock::now(); }

void Environment::back_off(std::chrono::microseconds limit) {
  constexpr std::chrono::microseconds kShortestSleep{50};
  std::uint32_t random = 0;
  fill_random(&random, sizeof random);
  const std::chrono::microseconds pause(random % (limit.count() + 1));
  pause < kShortestSleep ? std::this_thread::yield() : std::this_thread::sleep_for(pause);
}

void register_driver(const std::string& name, Driver driver) {
  const std::lock_guard lock(drivers().mutex);
  drivers().by_name[name] = std::move(driver);
}

std::shared_ptr<Store> open_store(const StoreConfig& config) {
  if (config.instance) return config.instance;
  Driver driver;
  {
    const std::lock_guard lock(drivers().mutex);
    const auto found = drivers().by_name.find(config.driver);
    if (found == drivers().by_name.end()) {
      std::string message = "store '" + config.name + "': no driver '" + config.driver + "' in this program; it has";
      for (const auto& known : drivers().by_name) message += " " + known.first;
      throw ConfigurationError(config.driver == "postgres" ? message + ". Link Sluice::postgres" : message);
    }
    driver = found->second;
  }
  return driver(config);
}

}  // namespace sluice
