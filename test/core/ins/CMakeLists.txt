wayfix_add_test(ins LINK wayfix_scenario)
