cmake_minimum_required(VERSION 3.22)
project(count_verdicts LANGUAGES CXX)

find_package(dyncheck 0.1 REQUIRED)

add_executable(count_verdicts main.cpp)
target_link_libraries(count_verdicts PRIVATE dyncheck::dyncheck)
