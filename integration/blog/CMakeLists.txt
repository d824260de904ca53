add_executable(blog main.cpp)
target_link_libraries(blog PRIVATE Sluice::runtime $<TARGET_NAME_IF_EXISTS:sluice_postgres>)
