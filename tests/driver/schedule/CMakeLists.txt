swivel_add_loader_tests(schedule)
# Jobs and tiles are cut differently for each number of threads.
foreach(threads 1 64)
  add_test(NAME schedule_${threads} COMMAND schedule_tests --gtest_brief=1)
  set_tests_properties(schedule_${threads} PROPERTIES ENVIRONMENT "SWIVEL_CACHE=off;SWIVEL_THREADS=${threads}")
endforeach()
