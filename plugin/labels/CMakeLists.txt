add_library(sluice_labels STATIC principal_set.cpp stage_order.cpp)
target_include_directories(sluice_labels PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
