option(SLUICE_SANITIZER_TESTS "Also build and run the runtime's tests under ASan with UBSan, and under TSan" OFF)

find_package(nlohmann_json REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(Threads REQUIRED)

set(support_sources support/backend.cpp support/child_process.cpp support/history.cpp support/scheduler.cpp)
set(isolation_sources suites/isolation_suite.cpp suites/table_suite.cpp)
set(crash_sources suites/crash_suite.cpp)
set(test_sources formats_test.cpp outage_test.cpp policy_test.cpp sqlite_test.cpp staging_test.cpp stores_test.cpp
  simulation/noninterference_test.cpp simulation/serializability_test.cpp simulation/workload.cpp)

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
target_include_directories(sluice-runtime-tests PRIVATE ${PROJECT_SOURCE_DIR}/integration)

function(add_runtime_test name label)
  add_test(NAME runtime.${name} COMMAND ${ARGN})
  set_tests_properties(runtime.${name} PROPERTIES LABELS "runtime;${label}" TIMEOUT 900)
endfunction()

add_runtime_test(simulation simulation sluice-runtime-tests --gtest_filter=Simulation.*)
add_runtime_test(isolation isolation sluice-runtime-tests --gtest_filter=*/IsolationSuite.*)
add_runtime_test(crash crash sluice-runtime-tests --gtest_filter=*/CrashSuite.*)
add_runtime_test(unit unit sluice-runtime-tests --gtest_filter=-Simulation.*:*/IsolationSuite.*:*/CrashSuite.*)
add_runtime_test(attack examples hospital-attack)
add_runtime_test(examples examples ${CMAKE_CURRENT_SOURCE_DIR}/examples_test.sh ${PROJECT_BINARY_DIR}/bin)
# Never built: it is here for its entry in compile_commands.json.
add_library(sluice_api_misuse OBJECT EXCLUDE_FROM_ALL api_misuse.cpp)
target_include_directories(sluice_api_misuse PRIVATE ${PROJECT_SOURCE_DIR}/integration)
target_link_libraries(sluice_api_misuse PRIVATE Sluice::runtime)
if(SLUICE_BUILD_CHECKER)
  add_runtime_test(examples-checked examples ${CMAKE_CURRENT_SOURCE_DIR}/examples_checked_test.sh ${PROJECT_BINARY_DIR})
endif()

function(add_sanitized_tests name sanitizers)
  set(runtime ${PROJECT_SOURCE_DIR}/runtime)
  get_property(runtime_sources GLOBAL PROPERTY SLUICE_RUNTIME_SOURCES)
  set(library sluice_runtime_${name})
  add_library(${library} STATIC ${runtime_sources} ${runtime}/instrument/intercept.cpp)
  target_include_directories(${library} PUBLIC ${runtime} ${runtime}/include)
  target_link_libraries(${library} PUBLIC Sluice::annotations SQLite::SQLite3 Threads::Threads nlohmann_json::nlohmann_json)
  target_compile_options(${library} PUBLIC -O0 -g1 -fsanitize=${sanitizers} -fno-sanitize-recover=all
    $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  target_compile_definitions(${library} PUBLIC _GLIBCXX_ASSERTIONS)
  target_link_options(${library} PUBLIC -fsanitize=${sanitizers})

  set(tests sluice-runtime-tests-${name})
  add_executable(${tests} ${support_sources} ${isolation_sources} ${crash_sources} ${test_sources})
  target_include_directories(${tests} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/integration)
  target_link_libraries(${tests} PRIVATE ${library} GTest::gtest_main)
  # Compiled together, the sources instantiate the standard library's templates once. Linters have the plain targets.
  set_target_properties(${library} ${tests} PROPERTIES
    UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 EXPORT_COMPILE_COMMANDS OFF)
  add_runtime_test(${name} sanitizers ${tests})
  set_tests_properties(runtime.${name} PROPERTIES ENVIRONMENT "SLUICE_SIMULATION_PERCENT=3;TSAN_OPTIONS=halt_on_error=1")
endfunction()

if(SLUICE_SANITIZER_TESTS)
  add_sanitized_tests(asan address,undefined)
  add_sanitized_tests(tsan thread)
endif()
