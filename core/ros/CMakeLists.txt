if(NOT WAYFIX_BUILD_PROGRAM)
  return()
endif()

wayfix_add_module(ros
  SOURCES bag.cc bag_files.cc mcap_storage.cc messages.cc record_storage.cc ros1_storage.cc
          sqlite_storage.cc storage.cc unpacked_file.cc
  PUBLIC wayfix::cloud
  PRIVATE wayfix::io wayfix::yaml BZip2::BZip2 PkgConfig::Sqlite PkgConfig::Zstd)
