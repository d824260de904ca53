find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

function(sluice_add_case_test name script)
  add_test(NAME cases.${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
  set_tests_properties(cases.${name} PROPERTIES LABELS cases)
endfunction()

file(GLOB case_files CONFIGURE_DEPENDS *.cpp)
foreach(version IN LISTS SLUICE_LLVM_BUILT)
  sluice_add_case_test(llvm${version} run_cases.py
    -v --sluice $<TARGET_FILE:sluice> --clang-tidy ${SLUICE_CLANG_TIDY_${version}} ${case_files})
endforeach()

set(docs ${PROJECT_SOURCE_DIR}/docs)
file(GLOB check_pages CONFIGURE_DEPENDS ${docs}/checks/*.md)
sluice_add_case_test(manual run_doc_examples.py
  -v --sluice $<TARGET_FILE:sluice> ${check_pages} ${docs}/annotations.md ${docs}/annotating.md)

sluice_add_case_test(runner test_run_cases.py)
