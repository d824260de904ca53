# sluice_check(<target> [SARIF <file>] [BASELINE <file>] [CONFIG <file>] [CHECKS <globs>] [OPTIONS <option>...])
#
# Gives the target the annotations header, and makes its build fail unless `sluice check` finds its files clean.
# Call it in the directory that made the target. SARIF is relative to the build directory, the others to the source.
function(sluice_check target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "SARIF;BASELINE;CONFIG;CHECKS" "OPTIONS")
  get_property(has_checker GLOBAL PROPERTY SLUICE_HAS_CHECKER)
  if(arg_UNPARSED_ARGUMENTS OR arg_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR "sluice_check: unknown or incomplete: ${arg_UNPARSED_ARGUMENTS} ${arg_KEYWORDS_MISSING_VALUES}")
  elseif(NOT TARGET ${target})
    message(FATAL_ERROR "sluice_check: '${target}' is not a target")
  elseif(NOT has_checker)
    message(FATAL_ERROR "sluice_check: this Sluice was built with SLUICE_BUILD_CHECKER=OFF")
  elseif(CMAKE_VERSION VERSION_LESS 3.20 OR NOT CMAKE_GENERATOR MATCHES "Ninja|Makefiles")
    message(FATAL_ERROR "sluice_check needs compile_commands.json: use CMake 3.20 or later, with Ninja or Makefiles")
  endif()
  get_target_property(type ${target} TYPE)
  if(type MATCHES "INTERFACE_LIBRARY|UTILITY")
    message(FATAL_ERROR "sluice_check: '${target}' compiles nothing; check a target that includes its headers")
  endif()

  set_property(TARGET ${target} PROPERTY EXPORT_COMPILE_COMMANDS ON)
  # Not target_link_libraries, whose plain and keyword forms cannot be mixed on one target.
  set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES $<BUILD_INTERFACE:Sluice::annotations>)

  set(command $<TARGET_FILE:Sluice::sluice> check -p ${CMAKE_BINARY_DIR} --target ${target} ${arg_OPTIONS})
  foreach(keyword SARIF BASELINE CONFIG CHECKS)
    if(NOT DEFINED arg_${keyword})
      continue()
    endif()
    if(keyword STREQUAL "SARIF")
      get_filename_component(arg_SARIF ${arg_SARIF} ABSOLUTE BASE_DIR ${CMAKE_CURRENT_BINARY_DIR})
    elseif(NOT keyword STREQUAL "CHECKS")
      get_filename_component(arg_${keyword} ${arg_${keyword}} ABSOLUTE)
    endif()
    string(TOLOWER ${keyword} option)
    list(APPEND command "--${option}=${arg_${keyword}}")
  endforeach()

  # After the link, so that building this target alone checks it, and its generated sources exist.
  if(NOT type STREQUAL "OBJECT_LIBRARY")
    add_custom_command(TARGET ${target} POST_BUILD COMMAND ${command} WORKING_DIRECTORY ${CMAKE_SOURCE_DIR} VERBATIM)
  endif()
  # And in every full build, since a label can change with no need to compile. The cache makes that cheap.
  add_custom_target(${target}_sluice ALL COMMAND ${command} --quiet WORKING_DIRECTORY ${CMAKE_SOURCE_DIR} VERBATIM)
  add_dependencies(${target}_sluice ${target})
  add_dependencies(${target} Sluice::sluice)
endfunction()
