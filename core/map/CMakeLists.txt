wayfix_add_module(map SOURCES tile.cc PUBLIC wayfix::geo)
