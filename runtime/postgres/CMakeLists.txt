find_package(PostgreSQL 14 QUIET) # Pipeline mode came with libpq 14.
if(NOT PostgreSQL_FOUND)
  message(STATUS "libpq 14 or later was not found: building without the PostgreSQL store")
  return()
endif()
find_package(Threads REQUIRED)

add_library(sluice_postgres STATIC
  budget.cpp
  connection.cpp
  conninfo.cpp
  doctor.cpp
  grants.cpp
  heartbeat.cpp
  log_table.cpp
  mapped_column.cpp
  mapped_table.cpp
  pool.cpp
  postgres_store.cpp
  precommit.cpp
  prepared.cpp
  privilege_audit.cpp
  settings.cpp
  sluice_schema.cpp
  sql_text.cpp
  store_policy.cpp
  table_mapping.cpp)
add_library(Sluice::postgres ALIAS sluice_postgres)
set_target_properties(sluice_postgres PROPERTIES EXPORT_NAME postgres)
target_include_directories(sluice_postgres PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/..>)
target_link_libraries(sluice_postgres PUBLIC Sluice::runtime PRIVATE PostgreSQL::PostgreSQL Threads::Threads)
target_link_options(sluice_postgres INTERFACE LINKER:-u,sluice_postgres_driver)
