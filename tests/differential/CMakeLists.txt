find_program(SLUICE_PYTHON python3 HINTS /usr/bin REQUIRED)

# The generated programs are loaded as a library, and take the runtime from this program.
add_executable(sluice-observer observer.cpp)
target_link_libraries(sluice-observer PRIVATE sluice_test_support ${CMAKE_DL_LIBS})
set_target_properties(sluice-observer PROPERTIES ENABLE_EXPORTS ON)

# Clang compiles them in less time than g++.
find_program(SLUICE_DIFFERENTIAL_COMPILER NAMES clang++-14 clang++ ${CMAKE_CXX_COMPILER} REQUIRED)

set(run ${SLUICE_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/run.py
  --build ${PROJECT_BINARY_DIR} --compiler ${SLUICE_DIFFERENTIAL_COMPILER})
add_test(NAME differential.programs COMMAND ${run} --programs 500)
add_test(NAME differential.idioms COMMAND ${run} --idioms --pairs 12)
set_tests_properties(differential.programs differential.idioms PROPERTIES LABELS differential TIMEOUT 900)
