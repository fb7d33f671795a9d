wayfix_add_module(program PUBLIC wayfix_support)
target_compile_definitions(wayfix_program PRIVATE WAYFIX_PROGRAM="$<TARGET_FILE:wayfix>")
target_compile_options(wayfix_program PRIVATE -O0)
add_dependencies(wayfix_program wayfix)
