add_executable(sluice-checker-tests control_flow_test.cpp int_map_test.cpp labels_test.cpp program_test.cpp)
set_target_properties(sluice-checker-tests PROPERTIES UNITY_BUILD ${SLUICE_UNITY_BUILD})
target_link_libraries(sluice-checker-tests PRIVATE sluice_analysis GTest::gtest_main)
add_test(NAME unit.checker COMMAND sluice-checker-tests)
set_tests_properties(unit.checker PROPERTIES LABELS unit)

find_program(SLUICE_PYTHON python3 HINTS /usr/bin REQUIRED)
list(GET SLUICE_LLVM_BUILT 0 llvm_version)
foreach(topic header large_programs messages)
  add_test(NAME unit.${topic} COMMAND ${SLUICE_PYTHON} -B -m unittest -v test_${topic}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(unit.${topic} PROPERTIES LABELS unit ENVIRONMENT
    "SLUICE=$<TARGET_FILE:sluice>;SLUICE_CLANG=clang++-${llvm_version};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/benchmarks")
endforeach()
