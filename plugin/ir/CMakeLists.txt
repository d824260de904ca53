find_package(Threads REQUIRED)
add_library(sluice_ir STATIC builder.cpp link.cpp program.cpp serialise.cpp stack.cpp validate.cpp)
target_include_directories(sluice_ir PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(sluice_ir PUBLIC Threads::Threads)
