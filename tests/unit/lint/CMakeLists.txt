add_test(NAME lint_portability COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/portability_test.py)
