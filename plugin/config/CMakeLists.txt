add_library(sluice_text STATIC EXCLUDE_FROM_ALL text.cpp)
target_include_directories(sluice_text PUBLIC ${PROJECT_SOURCE_DIR}/plugin)

if(SLUICE_BUILD_CHECKER)
  find_package(yaml-cpp REQUIRED)
  add_library(sluice_config STATIC libraries.cpp load.cpp parse.cpp)
  set_target_properties(sluice_config PROPERTIES UNITY_BUILD ${SLUICE_UNITY_BUILD})
  target_link_libraries(sluice_config
    PUBLIC sluice_text PRIVATE $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
endif()
