find_package(tomlplusplus 3 REQUIRED)

dyncheck_sources(sources "${CMAKE_CURRENT_SOURCE_DIR}")
add_library(dyncheck_sweeps STATIC ${sources})
dyncheck_defaults(dyncheck_sweeps)
dyncheck_embed(dyncheck_sweeps library_files "${PROJECT_SOURCE_DIR}/data"
  models/*.toml schemes/*.toml studies/*.toml)
target_link_libraries(dyncheck_sweeps PUBLIC dyncheck_analysis PRIVATE tomlplusplus::tomlplusplus)
