file(GLOB llvm_hints /usr/lib/llvm-1[4-9]/lib/cmake/llvm)
find_package(LLVM REQUIRED CONFIG HINTS ${llvm_hints})
if(LLVM_VERSION_MAJOR LESS 14)
  message(FATAL_ERROR "dyncheck needs LLVM 14 or later, not ${LLVM_VERSION}. Set LLVM_DIR.")
endif()
find_library(SLEEF_LIBRARY sleef REQUIRED)
foreach(name mpfi mpfr gmpxx gmp)
  string(TOUPPER ${name}_LIBRARY variable)
  find_library(${variable} ${name} REQUIRED)
  list(APPEND exact_arithmetic ${${variable}})
endforeach()

dyncheck_sources(sources "${CMAKE_CURRENT_SOURCE_DIR}")
add_library(dyncheck_engine STATIC ${sources})
dyncheck_defaults(dyncheck_engine)
target_include_directories(dyncheck_engine SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
# A program that sets the property STATIC_LLVM starts sooner, and takes longer to link.
dyncheck_static_llvm(archives)
add_library(dyncheck_llvm_archives INTERFACE)
target_link_libraries(dyncheck_llvm_archives INTERFACE ${archives})
set(llvm $<IF:$<BOOL:$<TARGET_PROPERTY:STATIC_LLVM>>,dyncheck_llvm_archives,LLVM>)
# cmake/dyncheck-config.cmake.in defines dyncheck::llvm.
target_link_libraries(dyncheck_engine
  PUBLIC $<BUILD_INTERFACE:Boost::headers> fmt::fmt
  PRIVATE $<BUILD_INTERFACE:${llvm}> $<INSTALL_INTERFACE:dyncheck::llvm>
    ${SLEEF_LIBRARY} ${exact_arithmetic} ${CMAKE_DL_LIBS})

# The loops over lanes select between values, which GCC vectorises only if nothing may trap.
set_source_files_properties(scheme/lane_solver.cpp PROPERTIES
  COMPILE_OPTIONS "-O3;-fno-trapping-math")
set_source_files_properties(interval/interval.cpp PROPERTIES COMPILE_OPTIONS -frounding-math)
