target_sources(tables_test PRIVATE ../method/random_case.cc)
