foreach(version IN LISTS SLUICE_LLVM_BUILT)
  sluice_add_plugin(${SLUICE_ANALYZER_TARGET_${version}} ${version} checker.cpp)
  if(NOT PROJECT_IS_TOP_LEVEL AND NOT SLUICE_INSTALL)  # sluice_check() does not need it.
    set_target_properties(${SLUICE_ANALYZER_TARGET_${version}} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endforeach()
