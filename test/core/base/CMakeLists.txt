wayfix_add_test(base LINK wayfix_base)
