// Turns a build's command, often one for g++, into one with which clang-tidy parses the same code.
#pragma once

#include <set>
#include <string>
#include <string_view>

#include "cli/compile_database.h"

namespace sluice::cli {

/// The compiler and its flags, without wrappers, response files, precompiled headers, inputs or outputs.
/// Throws std::runtime_error if a response file cannot be read.
Arguments flags_for_clang(const CompileCommand& command);

/// Those of `flags` that Clang's `output` says it does not know, and that cannot choose which code is compiled.
std::set<std::string> rejected_flags(const Arguments& flags, std::string_view output);

/// Whether the command compiles a C++ source file: not C, assembly or a precompiled header.
bool compiles_cpp_source(const CompileCommand& command);

bool is_header(const std::string& path);

}  // namespace sluice::cli
