// Programs as bytes, to pass them from the plugin to `sluice check --whole-program`.
#pragma once

#include <string>
#include <string_view>

#include "ir/program.h"

namespace sluice::ir {

/// The bytes start with a format version, and are not text.
std::string serialise(const Program& program);

/// Throws std::runtime_error, naming the cause, unless the bytes hold a well-formed program of this version.
Program deserialise(std::string_view bytes);

}  // namespace sluice::ir
