wayfix_add_module(base
  SOURCES compression.cc file.cc table.cc text.cc
  PUBLIC fmt::fmt
  PRIVATE PkgConfig::Zstd ZLIB::ZLIB)
