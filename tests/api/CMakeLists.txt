swivel_add_loader_tests(api MATRIX "Ycbcr.EveryModel*:Extensions.*:Descriptors.*Mutable*:Descriptors.Partially*")

add_test(NAME feature_table COMMAND ${PROJECT_SOURCE_DIR}/scripts/feature-table --check --icd
                                    ${PROJECT_BINARY_DIR}/swivel_icd.json)
