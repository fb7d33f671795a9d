wayfix_add_module(support PUBLIC wayfix_base GTest::gmock rapidcheck)
target_compile_definitions(wayfix_support PRIVATE WAYFIX_TEST_DIR="${PROJECT_SOURCE_DIR}/test")
wayfix_add_subdirectories()
