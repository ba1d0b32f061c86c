# What subcommands tell their users: text, HTML and JUnit reports, and contact sheets.
swivel_add_library(reports swivel_client swivel_dump)
# Only the loops over pixels are worth the optimiser's time.
set_source_files_properties(html.cpp junit.cpp result.cpp PROPERTIES COMPILE_OPTIONS -O0)
