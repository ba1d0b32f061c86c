swivel_add_loader_tests(api MATRIX "Ycbcr.EveryModel*:Extensions.*:Descriptors.*Mutable*:Descriptors.Partially*"
                        swivel_scenes ${CMAKE_DL_LIBS})

# The ordinary programs that the rest run cannot load a sanitized driver.
if(SWIVEL_SANITIZE)
  return()
endif()

add_test(NAME valgrind COMMAND valgrind --quiet --error-exitcode=1 $<TARGET_FILE:api_tests> --gtest_brief=1
                               --gtest_filter=Drawing.*)
set_tests_properties(valgrind PROPERTIES ENVIRONMENT SWIVEL_CACHE=off)

add_test(NAME feature_table COMMAND ${PROJECT_SOURCE_DIR}/scripts/feature-table --check --icd
                                    ${PROJECT_BINARY_DIR}/swivel_icd.json --registry ${SWIVEL_VK_XML})

add_test(NAME applications COMMAND ${PROJECT_SOURCE_DIR}/scripts/applications validate pictures --icd
                                   ${PROJECT_BINARY_DIR}/swivel_icd.json --pictures ${PROJECT_BINARY_DIR}/applications)
set_tests_properties(applications PROPERTIES ENVIRONMENT SWIVEL_CACHE=off SKIP_REGULAR_EXPRESSION "not installed: ")
