if(SLUICE_BUILD_RUNTIME)
  add_executable(sluice-bench-runtime EXCLUDE_FROM_ALL
    load.cpp measure.cpp protocol_overhead.cpp runtime_main.cpp sqlite_overhead.cpp)
  target_include_directories(sluice-bench-runtime PRIVATE ${PROJECT_SOURCE_DIR}/integration)
  target_link_libraries(sluice-bench-runtime PRIVATE hospital_reminders sluice_test_support)
endif()
