if(NOT WAYFIX_BUILD_PROGRAM)
  return()
endif()

wayfix_add_module(yaml COLD PUBLIC wayfix_base PRIVATE PkgConfig::Yaml)
