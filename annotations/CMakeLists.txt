add_library(sluice_annotations INTERFACE)
add_library(Sluice::annotations ALIAS sluice_annotations)
set_target_properties(sluice_annotations PROPERTIES EXPORT_NAME annotations)
target_include_directories(sluice_annotations INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(sluice_annotations INTERFACE cxx_std_14)
