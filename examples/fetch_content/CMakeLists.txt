cmake_minimum_required(VERSION 3.22)
project(safe_step LANGUAGES CXX)

set(DYNCHECK_URL "${CMAKE_CURRENT_SOURCE_DIR}/../.." CACHE STRING "dyncheck's git repository")
set(DYNCHECK_TAG main CACHE STRING "The branch, tag or commit to build")

include(FetchContent)
FetchContent_Declare(dyncheck GIT_REPOSITORY "${DYNCHECK_URL}" GIT_TAG "${DYNCHECK_TAG}")
FetchContent_MakeAvailable(dyncheck)

add_executable(safe_step main.cpp)
target_link_libraries(safe_step PRIVATE dyncheck::dyncheck)
