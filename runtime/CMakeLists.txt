find_package(Threads REQUIRED)
find_package(SQLite3 3.24 REQUIRED)
find_package(nlohmann_json REQUIRED)

set(SLUICE_RUNTIME_SOURCES
  engine/catalog_entries.cpp
  engine/coordinator.cpp
  engine/deployment.cpp
  engine/engine.cpp
  engine/handles.cpp
  engine/ordered_by.cpp
  engine/participants.cpp
  engine/resolver.cpp
  engine/row.cpp
  engine/stage_order.cpp
  engine/system.cpp
  engine/waiter.cpp
  engine/workspace.cpp
  memory/locked_rows.cpp
  memory/memory_store.cpp
  sqlite/connection.cpp
  sqlite/lock_journal.cpp
  sqlite/lock_table.cpp
  sqlite/shared_file.cpp
  sqlite/sqlite_log.cpp
  sqlite/sqlite_store.cpp
  sqlite/sqlite_table.cpp)
list(TRANSFORM SLUICE_RUNTIME_SOURCES PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
# The sanitizer builds compile these again.
set_property(GLOBAL PROPERTY SLUICE_RUNTIME_SOURCES ${SLUICE_RUNTIME_SOURCES})

add_library(sluice_runtime STATIC ${SLUICE_RUNTIME_SOURCES})
add_library(Sluice::runtime ALIAS sluice_runtime)
target_compile_features(sluice_runtime PUBLIC cxx_std_17)
# Position-independent code would otherwise never inline one of our functions into another.
target_compile_options(sluice_runtime PRIVATE -fno-semantic-interposition)
target_include_directories(sluice_runtime
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(sluice_runtime
  PUBLIC Sluice::annotations
  PRIVATE Threads::Threads SQLite::SQLite3 $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

# For tests, benchmarks and demonstrations; not installed.
add_library(sluice_instrument STATIC EXCLUDE_FROM_ALL instrument/intercept.cpp)
target_include_directories(sluice_instrument PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(sluice_instrument PUBLIC Sluice::runtime Threads::Threads)

add_subdirectory(postgres)
