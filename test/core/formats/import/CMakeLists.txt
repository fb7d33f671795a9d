wayfix_add_test(import
  SOURCES encoders.cc
  LINK wayfix_import wayfix_program PkgConfig::Lzf PkgConfig::Sqlite)
