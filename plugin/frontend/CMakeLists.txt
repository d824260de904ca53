# Compiled once for each version of LLVM, by the plugins that use it.
add_library(sluice_frontend_sources INTERFACE)
target_sources(sluice_frontend_sources INTERFACE
  annotated_calls.cpp
  callables.cpp
  calls.cpp
  contracts.cpp
  coroutines.cpp
  declarations.cpp
  expressions.cpp
  functions.cpp
  library_algorithms.cpp
  library_functions.cpp
  library_methods.cpp
  library_objects.cpp
  library_types.cpp
  lower.cpp
  marks.cpp
  marks_configured.cpp
  misplaced_marks.cpp
  objects.cpp
  opaque_calls.cpp
  scopes.cpp
  sites.cpp
  statements.cpp
  symbols.cpp
  unit.cpp)
