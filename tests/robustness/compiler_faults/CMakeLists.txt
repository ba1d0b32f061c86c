# This program holds LLVM itself. The linker sends one call of each compiler through the test, which can make it fail.
if(SWIVEL_LLVM)
  swivel_add_tests(compiler_faults swivel_jit swivel_llvm)
  target_link_options(compiler_faults_tests PRIVATE LINKER:--wrap=LLVMBuildRet,--wrap=mprotect)
endif()
