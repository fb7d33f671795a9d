file(GLOB sources CONFIGURE_DEPENDS *_test.cc)
wayfix_add_test(cli SOURCES ${sources} recorded_track.cc
                LINK wayfix::cli wayfix::program wayfix::scenario ZLIB::ZLIB)
