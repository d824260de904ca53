find_package(CLI11 REQUIRED)

add_executable(sluice main.cpp)
add_executable(Sluice::sluice ALIAS sluice)
target_link_libraries(sluice PRIVATE CLI11::CLI11 sluice_text)
set(version_line "sluice ${PROJECT_VERSION}")

if(SLUICE_BUILD_CHECKER)
  set(built_plugins "")
  foreach(version IN LISTS SLUICE_LLVM_BUILT)
    set(plugin ${SLUICE_TIDY_TARGET_${version}})
    string(APPEND built_plugins "{${version}, \"${plugin}.so\", \"${SLUICE_CLANG_TIDY_${version}}\"}, ")
    add_dependencies(sluice ${plugin})
  endforeach()
  file(RELATIVE_PATH library_directory ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  file(RELATIVE_PATH include_directory ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  configure_file(build_settings.h.in generated/cli/build_settings.h @ONLY)
  # The program finds the header from its own place, in the build directory as when installed.
  configure_file(${PROJECT_SOURCE_DIR}/annotations/sluice/annotations.h
    ${PROJECT_BINARY_DIR}/include/sluice/annotations.h COPYONLY)

  add_library(sluice_driver STATIC cache.cpp commands.cpp compile_database.cpp compiler_flags.cpp console.cpp
    outcome.cpp processes.cpp project.cpp runner.cpp toolchain.cpp)
  set_target_properties(sluice_driver PROPERTIES UNITY_BUILD ${SLUICE_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(sluice_driver PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
  target_link_libraries(sluice_driver PUBLIC sluice_report sluice_analysis Threads::Threads)

  target_link_libraries(sluice PRIVATE sluice_driver)
  target_compile_definitions(sluice PRIVATE SLUICE_HAS_CHECKER)
  list(JOIN SLUICE_LLVM_BUILT ", " versions)
  string(APPEND version_line " (for LLVM ${versions})")
endif()

if(SLUICE_BUILD_RUNTIME AND EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/runtime_commands.cpp)
  target_sources(sluice PRIVATE runtime_commands.cpp)
  target_compile_definitions(sluice PRIVATE SLUICE_HAS_RUNTIME_COMMANDS)
  target_link_libraries(sluice PRIVATE sluice_runtime)
endif()
if(SLUICE_BUILD_RUNTIME AND EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/postgres_commands.cpp)
  target_sources(sluice PRIVATE postgres_commands.cpp)
  target_compile_definitions(sluice PRIVATE SLUICE_HAS_POSTGRES_COMMANDS)
  target_link_libraries(sluice PRIVATE sluice_runtime)
endif()

target_compile_definitions(sluice PRIVATE SLUICE_VERSION_LINE="${version_line}")
# These sources only parse arguments, and optimising CLI11 would triple the time to compile them.
target_compile_options(sluice PRIVATE -O0)
