# The linker sends the first step of each compiler through the test, which can make it fail.
swivel_add_tests(compiler_faults swivel_shader)
target_link_options(compiler_faults_tests PRIVATE
                    LINKER:--wrap=_ZN6swivel6shader3jit9translateERKNS0_4PlanENS_3IsaEP16LLVMOpaqueModule
                    LINKER:--wrap=_ZN6swivel6shader8baseline9translateERKNS0_4PlanENS_3IsaE)
swivel_ask_llvm(llvm_headers --includedir)
target_include_directories(compiler_faults_tests SYSTEM PRIVATE ${llvm_headers})
