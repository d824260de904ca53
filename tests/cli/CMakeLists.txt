# These use the built programs as a user would. Debian's Python has the modules that they need.
find_program(SLUICE_PYTHON python3 HINTS /usr/bin REQUIRED)

set(hosts "")
foreach(version IN LISTS SLUICE_LLVM_BUILT)
  string(APPEND hosts "${SLUICE_CLANG_TIDY_${version}}|${SLUICE_TIDY_PLUGIN_${version}}|${SLUICE_ANALYZER_PLUGIN_${version}}\n")
endforeach()
file(GENERATE OUTPUT hosts.txt CONTENT "${hosts}")

set(environment
  PYTHONDONTWRITEBYTECODE=1
  SLUICE_PROGRAM=$<TARGET_FILE:sluice>
  SLUICE_HOSTS=${CMAKE_CURRENT_BINARY_DIR}/hosts.txt
  SLUICE_SARIF_SCHEMA=${PROJECT_SOURCE_DIR}/../shared/sarif/sarif-schema-2.1.0.json)

foreach(topic analyzer baseline cache clang_tidy configuration databases fail_closed fix libraries recipes sarif
    sarif_schema shards stages usage whole_program)
  add_test(NAME cli.${topic} COMMAND ${SLUICE_PYTHON} -m unittest -v test_${topic}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(cli.${topic} PROPERTIES LABELS cli ENVIRONMENT "${environment}")
endforeach()
set_tests_properties(cli.sarif_schema PROPERTIES SKIP_REGULAR_EXPRESSION "the SARIF schema is absent")
