# Writes a source file that tells the driver the build ID of its LLVM module.
execute_process(COMMAND ${READELF} --notes ${MODULE} OUTPUT_VARIABLE notes COMMAND_ERROR_IS_FATAL ANY)
if(NOT notes MATCHES ": ([0-9a-f]+)\n")
  message(FATAL_ERROR "${MODULE} has no build ID")
endif()
file(WRITE ${OUTPUT} "extern const char swivelLlvmBuildId[] = \"${CMAKE_MATCH_1}\";\n")
