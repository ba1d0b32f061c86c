swivel_add_loader_tests(dump swivel_dump swivel_scenes swivel_test_shell)

# Scenes that use nothing undefined keep their pinned hashes under poison.
add_test(NAME render_poisoned COMMAND render_tests --gtest_brief=1 --gtest_filter=Pinned*)
set_tests_properties(render_poisoned PROPERTIES ENVIRONMENT "SWIVEL_CACHE=off;SWIVEL_POISON=1")
