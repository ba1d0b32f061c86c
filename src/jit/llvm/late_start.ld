/* Leaves LLVM's static constructors to startLlvm(). They allocate, and a failure inside dlopen() cannot be survived. */
SECTIONS {
  .llvm_constructors : ALIGN(8) {
    PROVIDE_HIDDEN(swivelLlvmConstructors = .);
    KEEP(*libLLVM*.a:*(SORT_BY_INIT_PRIORITY(.init_array.*)))
    KEEP(*libLLVM*.a:*(.init_array))
    PROVIDE_HIDDEN(swivelLlvmConstructorsEnd = .);
  }
} INSERT AFTER .data.rel.ro;
