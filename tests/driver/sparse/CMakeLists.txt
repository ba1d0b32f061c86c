swivel_add_loader_tests(sparse MATRIX "Residency.*:*.Shaders*")

# Holes stay zero under poison, and the checks find nothing.
foreach(setting POISON CHECK)
  string(TOLOWER ${setting} name)
  add_test(NAME sparse_${name} COMMAND sparse_tests --gtest_brief=1 --gtest_filter=-*.Large*:*.Unordered*)
  set_tests_properties(sparse_${name} PROPERTIES ENVIRONMENT "SWIVEL_CACHE=off;SWIVEL_${setting}=1")
endforeach()
