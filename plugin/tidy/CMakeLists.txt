foreach(version IN LISTS SLUICE_LLVM_BUILT)
  # Everything that reads Clang's AST, compiled once for both plugins.
  set(frontend sluice_frontend_${version})
  add_library(${frontend} STATIC translation_unit.cpp)
  set_target_properties(${frontend} PROPERTIES
    UNITY_BUILD ${SLUICE_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0 VISIBILITY_INLINES_HIDDEN ON)
  target_include_directories(${frontend} SYSTEM PUBLIC ${SLUICE_LLVM_INCLUDE_${version}})
  # g++ raises these inside LLVM's headers once it has inlined them.
  target_compile_options(${frontend} PUBLIC $<$<CXX_COMPILER_ID:GNU>:-Wno-nonnull -Wno-maybe-uninitialized>)
  # LLVM's assertions need functions that its release builds lack.
  target_compile_definitions(${frontend} PUBLIC NDEBUG)
  target_link_libraries(${frontend} PRIVATE sluice_frontend_sources PUBLIC sluice_analysis sluice_findings Threads::Threads)

  sluice_add_plugin(${SLUICE_TIDY_TARGET_${version}} ${version} module.cpp)
endforeach()
