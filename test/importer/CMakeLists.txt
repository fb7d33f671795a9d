file(GLOB tests CONFIGURE_DEPENDS *_test.cc)
wayfix_add_test(importer SOURCES ${tests} encoders.cc
                LINK wayfix::importer wayfix::program PkgConfig::Lzf PkgConfig::Sqlite)
