#include <sluice/errors.h>
#include <sluice/row.h>

#include "engine/deployment_file.h"
#include "sqlite/lock_table.h"
#include "target.h"

namespace sluice::fuzz {
namespace {

void tuple(std::string_view input) {
  Tuple bytes;
  if (!accepts<InvalidValue>([&] { bytes = encode(decode(input)); })) return;
  require(encode(decode(bytes)) == bytes);
}

void lock_set(std::string_view input) {
  Tuple bytes;
  if (!accepts<InvalidValue>([&] { bytes = detail::encode_lock_set(detail::decode_lock_set(input)); })) return;
  require(detail::encode_lock_set(detail::decode_lock_set(bytes)) == bytes);
}

void deployment(std::string_view input) {
  accepts<ConfigurationError>([&] { detail::parse_deployment(input, "/nonexistent"); });
}

}  // namespace

Targets runtime_targets() { return {{"tuple", tuple}, {"lock_set", lock_set}, {"deployment", deployment}}; }

}  // namespace sluice::fuzz
