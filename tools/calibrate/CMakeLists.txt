wayfix_add_module(calibrate COLD PUBLIC wayfix_runtime PRIVATE wayfix_check)
