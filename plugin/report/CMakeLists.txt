find_path(SLUICE_XXHASH_INCLUDE xxhash.h REQUIRED)
find_library(SLUICE_XXHASH_LIBRARY xxhash REQUIRED)

# The part that the plugins need too.
add_library(sluice_findings STATIC check_set.cpp nolint.cpp source_text.cpp unit_report.cpp)
set_target_properties(sluice_findings PROPERTIES UNITY_BUILD ${SLUICE_UNITY_BUILD})
target_include_directories(sluice_findings SYSTEM PRIVATE ${SLUICE_XXHASH_INCLUDE})
target_link_libraries(sluice_findings PUBLIC sluice_config PRIVATE ${SLUICE_XXHASH_LIBRARY})

find_package(nlohmann_json REQUIRED)

add_library(sluice_report STATIC
  compare.cpp diagnostics.cpp fixes.cpp review.cpp review_html.cpp sarif_read.cpp sarif_write.cpp)
set_target_properties(sluice_report PROPERTIES UNITY_BUILD ${SLUICE_UNITY_BUILD})
target_compile_definitions(sluice_report PRIVATE SLUICE_VERSION="${PROJECT_VERSION}")
target_link_libraries(sluice_report PUBLIC sluice_findings nlohmann_json::nlohmann_json)
