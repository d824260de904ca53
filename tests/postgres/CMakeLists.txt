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
  secrecy_test.cpp)
target_link_libraries(sluice_postgres_tests PRIVATE sluice_postgres_support GTest::gtest_main)
target_compile_options(sluice_postgres_tests PRIVATE -O0) # They wait on servers, so only their build time counts.
target_compile_definitions(sluice_postgres_tests PRIVATE
  SLUICE_COMMAND="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/sluice"
  SLUICE_TEST_COORDINATOR="$<TARGET_FILE:sluice_postgres_coordinator>")
add_dependencies(sluice_postgres_tests sluice_postgres_coordinator)
