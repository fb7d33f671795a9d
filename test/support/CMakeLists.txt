wayfix_add_module(support SOURCES files.cc PUBLIC wayfix::base GTest::gmock rapidcheck)
target_compile_definitions(wayfix_support PRIVATE WAYFIX_TEST_DIR="${PROJECT_SOURCE_DIR}/test")
