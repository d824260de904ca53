find_package(Threads REQUIRED)
add_executable(rainforest main.cpp)
target_link_libraries(rainforest PRIVATE Sluice::runtime Threads::Threads $<TARGET_NAME_IF_EXISTS:sluice_postgres>)
