add_library(hospital_reminders STATIC leaking.cpp mended.cpp)
target_include_directories(hospital_reminders PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(hospital_reminders PUBLIC Sluice::runtime)

add_executable(hospital main.cpp)
target_link_libraries(hospital PRIVATE hospital_reminders $<TARGET_NAME_IF_EXISTS:sluice_postgres>)

add_executable(hospital-attack attack.cpp)
target_link_libraries(hospital-attack PRIVATE hospital_reminders sluice_instrument)
