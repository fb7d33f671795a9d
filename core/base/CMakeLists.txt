wayfix_add_module(base PUBLIC fmt::fmt protobuf::libprotobuf PRIVATE PkgConfig::Zstd ZLIB::ZLIB)
