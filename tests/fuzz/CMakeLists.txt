# libFuzzer comes with Clang, so these are compiled by the default LLVM's clang++, whatever builds the rest.
set(SLUICE_FUZZ_SECONDS 3 CACHE STRING "How long each fuzz target runs")
set(SLUICE_FUZZ_OPTIMISATION -O0 CACHE STRING "-O0 builds the fuzzer soonest; -O1 suits long runs")

list(GET SLUICE_LLVM_BUILT 0 version)
cmake_path(REPLACE_FILENAME SLUICE_CLANG_TIDY_${version} clang++ OUTPUT_VARIABLE clang)
find_program(SLUICE_PYTHON python3 HINTS /usr/bin REQUIRED)

set(plugin ${PROJECT_SOURCE_DIR}/plugin)
set(runtime ${PROJECT_SOURCE_DIR}/runtime)
set(includes ${plugin} ${runtime} ${runtime}/include ${PROJECT_SOURCE_DIR}/annotations)
list(TRANSFORM includes PREPEND -I OUTPUT_VARIABLE include_flags)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
set(objects "")

# Compiles the sources as one file, since their headers take most of the time.
function(sluice_fuzz_object name)
  list(TRANSFORM ARGN REPLACE "(.+)" "#include \"\\1\"\n" OUTPUT_VARIABLE lines)
  list(JOIN lines "" text)
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "${text}" @ONLY)
  set(stem ${CMAKE_CURRENT_BINARY_DIR}/${name})
  add_custom_command(OUTPUT ${stem}.o DEPENDS ${stem}.cpp DEPFILE ${stem}.d VERBATIM
    COMMAND ${CMAKE_CXX_COMPILER_LAUNCHER} ${clang} -std=c++17 ${SLUICE_FUZZ_OPTIMISATION} -gline-tables-only -gdwarf-4
      ${sanitizers} ${include_flags} [[-DSLUICE_VERSION="0"]] -MD -MF ${stem}.d -c ${stem}.cpp -o ${stem}.o)
  set(objects ${objects} ${stem}.o PARENT_SCOPE)
endfunction()

set(targets main.cpp checker_targets.cpp runtime_targets.cpp)
list(TRANSFORM targets PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
sluice_fuzz_object(targets ${targets})
sluice_fuzz_object(readers
  config/libraries.cpp config/load.cpp config/parse.cpp config/text.cpp cli/compile_database.cpp cli/compiler_flags.cpp
  report/check_set.cpp report/compare.cpp report/diagnostics.cpp report/nolint.cpp report/sarif_read.cpp
  report/sarif_write.cpp report/source_text.cpp report/unit_report.cpp)
sluice_fuzz_object(programs ir/link.cpp ir/serialise.cpp ir/validate.cpp)
sluice_fuzz_object(rows engine/deployment.cpp engine/row.cpp sqlite/lock_table.cpp)

# The ordinary libraries supply what the readers call but is not itself under test.
add_custom_command(OUTPUT sluice_fuzzer DEPENDS ${objects} sluice_ir sluice_runtime VERBATIM
  COMMAND ${clang} ${sanitizers} ${objects} $<TARGET_FILE:sluice_ir> $<TARGET_FILE:sluice_runtime>
    -lyaml-cpp -lxxhash -lsqlite3 -o sluice_fuzzer)
add_custom_target(sluice_fuzz ALL DEPENDS sluice_fuzzer)

# Never built: it gives editors and the linter compile commands for the targets' sources.
add_library(sluice_fuzz_sources OBJECT EXCLUDE_FROM_ALL ${targets})
target_include_directories(sluice_fuzz_sources PRIVATE ${includes})

foreach(target command compile_database configuration deployment lock_set program sarif source_text tuple unit_report)
  add_test(NAME fuzz.${target} COMMAND ${SLUICE_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/fuzz.py ${target}
    ${SLUICE_FUZZ_SECONDS} ${CMAKE_CURRENT_BINARY_DIR}/sluice_fuzzer $<TARGET_FILE:sluice>)
  set_tests_properties(fuzz.${target} PROPERTIES LABELS fuzz)
endforeach()
