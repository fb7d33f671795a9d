wayfix_add_module(street SOURCES old_map.cc street.cc PUBLIC wayfix::map wayfix::support
                  PRIVATE wayfix::proto)
