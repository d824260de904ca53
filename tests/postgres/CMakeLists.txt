if(NOT TARGET Sluice::postgres)
  return()
endif()

add_library(sluice_postgres_support STATIC ledger.cpp server.cpp)
target_link_libraries(sluice_postgres_support PUBLIC Sluice::postgres)
target_compile_definitions(sluice_postgres_support PRIVATE
  SLUICE_THROWAWAY_SERVER="${PROJECT_SOURCE_DIR}/integration/postgres/throwaway-server")

add_executable(sluice_postgres_coordinator coordinator_main.cpp)
target_link_libraries(sluice_postgres_coordinator PRIVATE sluice_postgres_support)

add_executable(sluice_postgres_tests
  admin_test.cpp
  capacity_test.cpp
  cluster.cpp
  connection_test.cpp
  fault_test.cpp
  locking_test.cpp
  mapping_test.cpp
  relay.cpp
  secrecy_test.cpp
  suites_test.cpp)
target_link_libraries(sluice_postgres_tests PRIVATE
  sluice_postgres_support sluice_isolation_suite sluice_crash_suite GTest::gtest_main)
target_compile_options(sluice_postgres_tests PRIVATE -O0) # They wait on servers, so only their build time counts.
target_compile_definitions(sluice_postgres_tests PRIVATE
  SLUICE_COMMAND="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/sluice"
  SLUICE_TEST_COORDINATOR="$<TARGET_FILE:sluice_postgres_coordinator>")
add_dependencies(sluice_postgres_tests sluice_postgres_coordinator sluice)

find_package(PostgreSQL REQUIRED)
add_executable(sluice-postgres-bench benchmark.cpp)
target_link_libraries(sluice-postgres-bench PRIVATE sluice_postgres_support hospital_reminders PostgreSQL::PostgreSQL)

# Each entry starts its own servers, so tests run in groups rather than one to a process.
function(add_postgres_group name filter)
  add_test(NAME postgres.${name} COMMAND sluice_postgres_tests --gtest_filter=${filter})
  set_tests_properties(postgres.${name} PROPERTIES
    LABELS postgres TIMEOUT 900 FAIL_REGULAR_EXPRESSION "Running 0 tests")
endfunction()
add_postgres_group(crash "*CrashSuite*Reopened*")
add_postgres_group(recovery "*CrashSuite*-*Reopened*")
add_postgres_group(isolation "*IsolationSuite*:*TableSuite*")
add_postgres_group(faults "Faults.*:*Secrecy*")
add_postgres_group(store "-*Suite*:Faults.*:*Secrecy*")

add_test(NAME postgres.demo COMMAND ${PROJECT_SOURCE_DIR}/integration/postgres/demo ${PROJECT_BINARY_DIR})
set_tests_properties(postgres.demo PROPERTIES LABELS postgres TIMEOUT 900)
