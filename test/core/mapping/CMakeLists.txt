wayfix_add_test(mapping LINK wayfix_street)
