wayfix_add_test(eval LINK wayfix_eval)
