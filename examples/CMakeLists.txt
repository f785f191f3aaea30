# Each folder here is a project of its own. This target only keeps their sources compiling, and
# shows them to clang-tidy.
add_library(examples OBJECT find_package/main.cpp fetch_content/main.cpp)
dyncheck_defaults(examples)
set_target_properties(examples PROPERTIES UNITY_BUILD OFF)
target_link_libraries(examples PRIVATE dyncheck::dyncheck)
