wayfix_add_module(ins PUBLIC wayfix_geo)
