wayfix_add_subdirectories()
