/* Keeps LLVM's static constructors from running when the driver loads; startLlvm() runs them. */
SECTIONS {
  .llvm_constructors : ALIGN(8) {
    PROVIDE_HIDDEN(swivelLlvmConstructors = .);
    KEEP(*libLLVM*.a:*(SORT_BY_INIT_PRIORITY(.init_array.*)))
    KEEP(*libLLVM*.a:*(.init_array))
    PROVIDE_HIDDEN(swivelLlvmConstructorsEnd = .);
  }
} INSERT AFTER .data.rel.ro;
