wayfix_add_module(log PUBLIC wayfix_geo PRIVATE PkgConfig::Lz4)
