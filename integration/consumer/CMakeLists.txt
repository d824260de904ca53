# A project that uses Sluice. Copy it anywhere; it is not part of Sluice's own build.
cmake_minimum_required(VERSION 3.21)
project(Clinic LANGUAGES CXX)

set(SLUICE_GIT_URL "" CACHE STRING "Fetch Sluice from here, instead of finding an installed one")
if(SLUICE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(Sluice GIT_REPOSITORY ${SLUICE_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(Sluice)
else()
  find_package(Sluice 0.1 REQUIRED COMPONENTS runtime checker)
endif()

add_executable(clinic clinic.cpp)
target_link_libraries(clinic PRIVATE Sluice::runtime)
sluice_check(clinic SARIF clinic.sarif)

# The same with a leak: building it fails.
option(CLINIC_LEAK "Read the address only for positive patients" OFF)
target_compile_definitions(clinic PRIVATE $<$<BOOL:${CLINIC_LEAK}>:CLINIC_LEAK>)
