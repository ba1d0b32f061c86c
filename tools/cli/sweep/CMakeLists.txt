swivel_add_library(sweep swivel_launcher swivel_reports swivel_base ${CMAKE_DL_LIBS})
