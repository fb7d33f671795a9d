if(NOT WAYFIX_BUILD_PROGRAM)
  return()
endif()

wayfix_add_module(yaml SOURCES document.cc PUBLIC wayfix::base PRIVATE PkgConfig::Yaml)
