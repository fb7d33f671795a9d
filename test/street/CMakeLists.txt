wayfix_add_module(street SOURCES street.cc PUBLIC wayfix::map wayfix::support)
