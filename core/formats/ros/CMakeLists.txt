if(NOT WAYFIX_BUILD_PROGRAM)
  return()
endif()

wayfix_add_module(ros COLD
  PUBLIC wayfix_pcd
  PRIVATE wayfix_log wayfix_yaml BZip2::BZip2 PkgConfig::Sqlite PkgConfig::Zstd)
