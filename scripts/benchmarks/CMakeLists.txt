# scripts/benchmark.py compiles the baselines for the machine it runs on. This target only keeps
# them compiling, and shows them to clang-tidy.
dyncheck_sources(sources "${CMAKE_CURRENT_SOURCE_DIR}")
add_library(baselines OBJECT ${sources})
dyncheck_defaults(baselines)
set_target_properties(baselines PROPERTIES UNITY_BUILD OFF)
target_link_libraries(baselines PRIVATE OpenMP::OpenMP_CXX)
