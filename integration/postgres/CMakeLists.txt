if(NOT TARGET Sluice::postgres)
  return()
endif()
find_package(PostgreSQL REQUIRED)

add_executable(hospital-sql-attack attack.cpp)
target_link_libraries(hospital-sql-attack PRIVATE hospital_reminders sluice_instrument Sluice::postgres PostgreSQL::PostgreSQL)

# What ./demo runs.
add_custom_target(postgres-demo DEPENDS hospital hospital-sql-attack rainforest sluice)
