find_program(SLUICE_PYTHON python3 HINTS /usr/bin REQUIRED)

set(environment
  PYTHONDONTWRITEBYTECODE=1
  SLUICE_BUILD_DIR=${PROJECT_BINARY_DIR}
  SLUICE_CMAKE=${CMAKE_COMMAND}
  CXX=${CMAKE_CXX_COMPILER}
  CMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER})

foreach(case Package Installed FetchContent)
  add_test(NAME consumer.${case} COMMAND ${SLUICE_PYTHON} -m unittest -v test_consumer.${case}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(consumer.${case} PROPERTIES LABELS consumer ENVIRONMENT "${environment}" TIMEOUT 3000)
endforeach()
# Both write the build directory's install manifest.
set_tests_properties(consumer.Package consumer.Installed PROPERTIES RESOURCE_LOCK install_manifest)
set_tests_properties(consumer.FetchContent PROPERTIES PROCESSORS 2)
