# Loading LLVM's shared library takes longer than most commands do, so the program takes just the
# parts it needs from the archives. Sets `result` to those, or to the shared library if they are
# missing or do not link.
include(CheckCXXSourceCompiles)

function(dyncheck_static_llvm result)
  set(${result} LLVM PARENT_SCOPE)
  execute_process(
    COMMAND "${LLVM_TOOLS_BINARY_DIR}/llvm-config" --link-static --libfiles --system-libs
      orcjit native
    OUTPUT_VARIABLE libraries RESULT_VARIABLE failed ERROR_QUIET)
  if(failed OR NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
    return()
  endif()
  separate_arguments(libraries UNIX_COMMAND "${libraries}")
  set(CMAKE_REQUIRED_LIBRARIES ${libraries})
  check_cxx_source_compiles([[
    extern "C" void LLVMOrcCreateLLJITBuilder();
    int main() { LLVMOrcCreateLLJITBuilder(); }]] DYNCHECK_STATIC_LLVM)
  if(DYNCHECK_STATIC_LLVM)
    set(${result} ${libraries} PARENT_SCOPE)
  endif()
endfunction()
