swivel_add_loader_tests(structures MATRIX *SameEverywhere*)
