wayfix_add_test(drives LINK wayfix_program wayfix_street)
