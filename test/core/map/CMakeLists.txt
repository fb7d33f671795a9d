wayfix_add_test(map LINK wayfix_street PNG::PNG)
