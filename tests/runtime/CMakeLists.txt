find_package(SQLite3 REQUIRED)
find_package(Threads REQUIRED)

set(support_sources support/backend.cpp support/child_process.cpp support/history.cpp support/scheduler.cpp)
set(isolation_sources suites/isolation_suite.cpp suites/table_suite.cpp)
set(crash_sources suites/crash_suite.cpp)
set(test_sources stores_test.cpp)

# The deterministic scheduler, and what else tests of the runtime need. It does not use GoogleTest.
add_library(sluice_test_support STATIC ${support_sources})
target_include_directories(sluice_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(sluice_test_support PUBLIC sluice_instrument SQLite::SQLite3 Threads::Threads)

add_library(sluice_isolation_suite OBJECT ${isolation_sources})
add_library(sluice_crash_suite OBJECT ${crash_sources})
add_executable(sluice-runtime-tests ${test_sources})
foreach(target sluice_isolation_suite sluice_crash_suite sluice-runtime-tests)
  target_link_libraries(${target} PUBLIC sluice_test_support GTest::gtest)
  # Optimising the tests would take longer than it saves in running them.
  target_compile_options(${target} PRIVATE -O0)
endforeach()
target_link_libraries(sluice-runtime-tests PRIVATE sluice_isolation_suite sluice_crash_suite GTest::gtest_main)
