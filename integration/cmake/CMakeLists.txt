# What other projects get: the sluice_check() function, the installed package and the .deb.
include(SluiceCheck.cmake)
set_property(GLOBAL PROPERTY SLUICE_HAS_CHECKER ${SLUICE_BUILD_CHECKER})

option(SLUICE_INSTALL "Generate Sluice's install rules" ${PROJECT_IS_TOP_LEVEL})
if(NOT SLUICE_INSTALL)
  return()
endif()

include(CMakePackageConfigHelpers)
set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/Sluice)

# One export for each component, so that a project needs only the dependencies of those that it uses.
function(sluice_install_component component target)
  install(TARGETS ${target} EXPORT Sluice-${component})
  install(EXPORT Sluice-${component} NAMESPACE Sluice:: DESTINATION ${package_directory})
endfunction()

sluice_install_component(annotations sluice_annotations)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/annotations/sluice TYPE INCLUDE)

if(SLUICE_BUILD_RUNTIME)
  set_target_properties(sluice_runtime PROPERTIES EXPORT_NAME runtime)
  sluice_install_component(runtime sluice_runtime)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/runtime/include/sluice TYPE INCLUDE)
endif()

if(TARGET sluice_postgres)
  sluice_install_component(postgres sluice_postgres)
endif()

if(TARGET sluice)
  sluice_install_component(program sluice)
endif()

set(clang_tidy_packages "")
if(SLUICE_BUILD_CHECKER)
  foreach(version IN LISTS SLUICE_LLVM_BUILT)
    install(TARGETS ${SLUICE_TIDY_TARGET_${version}} ${SLUICE_ANALYZER_TARGET_${version}}
      LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
    list(APPEND clang_tidy_packages clang-tidy-${version})
  endforeach()
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/integration/recipes DESTINATION ${CMAKE_INSTALL_DATADIR}/sluice
    USE_SOURCE_PERMISSIONS)
endif()

configure_package_config_file(SluiceConfig.cmake.in SluiceConfig.cmake INSTALL_DESTINATION ${package_directory})
write_basic_package_version_file(SluiceConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES SluiceCheck.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/SluiceConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/SluiceConfigVersion.cmake
  DESTINATION ${package_directory})
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/sluice OPTIONAL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/sluice OPTIONAL)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME sluice)
  set(CPACK_PACKAGE_CONTACT "The Sluice developers" CACHE STRING "The maintainer that the .deb names")
  set(CPACK_PACKAGE_DESCRIPTION
    "Annotations, a clang-tidy checker and a staged commit runtime\nagainst leaks through conflicts between transactions.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION devel)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  list(JOIN clang_tidy_packages " | " CPACK_DEBIAN_PACKAGE_DEPENDS)
  if(SLUICE_BUILD_RUNTIME)
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libsqlite3-dev, libpq-dev")
  endif()
  include(CPack)
endif()
