add_library(sluice_analysis STATIC
  analyse.cpp
  ambient.cpp
  bounds.cpp
  bounds_fix.cpp
  call.cpp
  context.cpp
  control_flow.cpp
  executor.cpp
  executor_control.cpp
  identity.cpp
  interpreter.cpp
  memory.cpp
  memory_labels.cpp
  monitor.cpp
  names.cpp
  path.cpp
  plans.cpp
  policy.cpp
  relevance.cpp
  solver.cpp
  state.cpp
  substitution.cpp
  summary.cpp
  trace.cpp
  transactions.cpp
  value.cpp
  wording.cpp)
set_target_properties(sluice_analysis PROPERTIES UNITY_BUILD ${SLUICE_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(sluice_analysis PUBLIC sluice_ir sluice_labels)
