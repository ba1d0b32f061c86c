# CTest tests that run on Swivel, for projects that use find_package(Swivel).
#
#   swivel_add_test(NAME name COMMAND program [argument...] [ORIENTATIONS degrees...] [GOLDEN folder [DIFF_OPTIONS option...]]
#                   [OPTIONS option...] [WORKING_DIRECTORY folder] [PROPERTIES property value...])
#
# Adds name.0, name.90, name.180 and name.270, or those that are chosen. Each runs the program under `swivel run`, which
# takes the OPTIONS, and passes if the program does. <ORIENTATION> in the command or the options stands for the degrees.
# With GOLDEN, name.90.golden and so on compare the frames with those in folder/90, by `swivel diff` with the DIFF_OPTIONS.
# The folder is relative to the current source folder. `SWIVEL_UPDATE_GOLDEN=1 ctest` writes it.
#
#   swivel_add_sweep(NAME name COMMAND program [argument...]
#                    [OPTIONS option...] [WORKING_DIRECTORY folder] [PROPERTIES property value...])
#
# Adds one test, which passes if `swivel sweep` finds the same frames at all four orientations. They are kept in
# name.sweep, in the current build folder.
#
#   swivel_add_check(NAME name COMMAND program [argument...] [PROFILE profile] [SUPPRESSIONS file]
#                    [OPTIONS option...] [WORKING_DIRECTORY folder] [PROPERTIES property value...])
#
# Adds one test, which passes if `swivel check` finds nothing. Its reports are kept in name.check, in the current build
# folder. Files are relative to the current source folder.
#
# The program may be an executable target. Every test has the label "swivel".
cmake_policy(VERSION 3.16...3.25)

function(swivel_add_test)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "NAME;GOLDEN;WORKING_DIRECTORY"
                        "COMMAND;ORIENTATIONS;OPTIONS;DIFF_OPTIONS;PROPERTIES")
  _swivel_check_arguments(swivel_add_test)
  if(NOT DEFINED arg_ORIENTATIONS)
    set(arg_ORIENTATIONS 0 90 180 270)
  endif()
  set(command "${arg_COMMAND}")
  set(options "${arg_OPTIONS}")
  foreach(degrees IN LISTS arg_ORIENTATIONS)
    if(NOT degrees MATCHES "^(0|90|180|270)$")
      message(FATAL_ERROR "swivel_add_test: '${degrees}' is no orientation: use 0, 90, 180 or 270")
    endif()
    string(REPLACE "<ORIENTATION>" ${degrees} arg_COMMAND "${command}")
    string(REPLACE "<ORIENTATION>" ${degrees} arg_OPTIONS "${options}")
    if(DEFINED arg_GOLDEN)
      _swivel_add_golden("${arg_NAME}.${degrees}" ${degrees})
    else()
      _swivel_add_one("${arg_NAME}.${degrees}" run --orientation ${degrees})
    endif()
  endforeach()
endfunction()

function(swivel_add_sweep)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "NAME;WORKING_DIRECTORY" "COMMAND;OPTIONS;PROPERTIES")
  _swivel_check_arguments(swivel_add_sweep)
  _swivel_add_with_output(sweep)
endfunction()

function(swivel_add_check)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "NAME;PROFILE;SUPPRESSIONS;WORKING_DIRECTORY" "COMMAND;OPTIONS;PROPERTIES")
  _swivel_check_arguments(swivel_add_check)
  if(DEFINED arg_PROFILE)
    if(NOT arg_PROFILE STREQUAL "android-2022")
      get_filename_component(arg_PROFILE "${arg_PROFILE}" ABSOLUTE)
    endif()
    list(APPEND arg_OPTIONS --profile "${arg_PROFILE}")
  endif()
  if(DEFINED arg_SUPPRESSIONS)
    get_filename_component(arg_SUPPRESSIONS "${arg_SUPPRESSIONS}" ABSOLUTE)
    list(APPEND arg_OPTIONS --suppressions "${arg_SUPPRESSIONS}")
  endif()
  _swivel_add_with_output(check)
endfunction()

# These read their caller's arg_* variables.

function(_swivel_add_with_output subcommand)
  if(NOT ";${arg_OPTIONS}" MATCHES ";(-o|--output)")
    set(output --output "${CMAKE_CURRENT_BINARY_DIR}/${arg_NAME}.${subcommand}")
  else()
    set(output "")
  endif()
  _swivel_add_one("${arg_NAME}" ${subcommand} ${output})
endfunction()

function(_swivel_add_golden name degrees)
  if(";${arg_OPTIONS}" MATCHES ";--frames")
    message(FATAL_ERROR "swivel_add_test: GOLDEN saves the frames itself, so leave out --frames")
  endif()
  get_filename_component(golden "${arg_GOLDEN}/${degrees}" ABSOLUTE)
  set(frames "${CMAKE_CURRENT_BINARY_DIR}/${name}.frames")
  _swivel_add_one("${name}" run --orientation ${degrees} --fixed-clock --frames "${frames}")
  set_property(TEST "${name}" APPEND PROPERTY FIXTURES_SETUP "${name}.frames")
  add_test(NAME "${name}.golden" COMMAND Swivel::swivel diff "${golden}" "${frames}" --heat-map "${frames}.png"
                                         ${arg_DIFF_OPTIONS})
  set_tests_properties("${name}.golden" PROPERTIES FIXTURES_REQUIRED "${name}.frames" LABELS swivel)
endfunction()

function(_swivel_check_arguments caller)
  if(DEFINED arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "${caller}: unknown arguments: ${arg_UNPARSED_ARGUMENTS}")
  elseif(NOT DEFINED arg_NAME OR NOT DEFINED arg_COMMAND)
    message(FATAL_ERROR "${caller} needs a NAME and a COMMAND")
  endif()
endfunction()

function(_swivel_add_one name)
  # list() would split an argument that holds a semicolon.
  string(REGEX MATCH "^([^;]*)(.*)$" command "${arg_COMMAND}")
  if(TARGET "${CMAKE_MATCH_1}")
    set(command "$<TARGET_FILE:${CMAKE_MATCH_1}>${CMAKE_MATCH_2}")
  endif()
  # An empty argument would drop out of the list, but an expression that gives nothing does not.
  while(command MATCHES ";(;|$)")
    string(REGEX REPLACE ";(;|$)" ";$<0:>\\1" command "${command}")
  endwhile()
  if(NOT DEFINED arg_WORKING_DIRECTORY)
    set(arg_WORKING_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  endif()
  add_test(NAME "${name}" COMMAND Swivel::swivel ${ARGN} ${arg_OPTIONS} -- ${command}
           WORKING_DIRECTORY "${arg_WORKING_DIRECTORY}")
  if(DEFINED arg_PROPERTIES)
    set_tests_properties("${name}" PROPERTIES ${arg_PROPERTIES})
  endif()
  set_property(TEST "${name}" APPEND PROPERTY LABELS swivel)
endfunction()
