wayfix_add_module(check PUBLIC wayfix_gnss wayfix_log PRIVATE wayfix_map)
