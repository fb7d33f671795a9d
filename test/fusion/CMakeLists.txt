file(GLOB tests CONFIGURE_DEPENDS *_test.cc)
wayfix_add_test(fusion SOURCES ${tests} ../gnss/simulated_sky.cc
                LINK wayfix::csv wayfix::gnss_io wayfix::scenario)
