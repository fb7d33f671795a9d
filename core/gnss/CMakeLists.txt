wayfix_add_module(gnss PUBLIC wayfix_geo)
