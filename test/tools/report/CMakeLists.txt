wayfix_add_test(report LINK wayfix_program wayfix_report)
