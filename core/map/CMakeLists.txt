add_subdirectory(sweep)

wayfix_add_module(map PUBLIC wayfix_geo wayfix_sweep PRIVATE PNG::PNG)
