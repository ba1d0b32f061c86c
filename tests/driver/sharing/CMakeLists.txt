swivel_add_loader_tests(sharing swivel_test_sharing)
add_dependencies(sharing_tests sharing-peer)
set_tests_properties(sharing PROPERTIES TIMEOUT 300)

# Poison must spare zeroed and imported memory. It also makes the queues run one at a time.
add_test(NAME sharing_poisoned COMMAND sharing_tests --gtest_brief=1)
set_tests_properties(sharing_poisoned PROPERTIES ENVIRONMENT "SWIVEL_CACHE=off;SWIVEL_POISON=1" TIMEOUT 300)
