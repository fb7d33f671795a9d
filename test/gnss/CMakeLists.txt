file(GLOB tests CONFIGURE_DEPENDS *_test.cc)
wayfix_add_test(gnss SOURCES ${tests} drive.cc simulated_sky.cc LINK wayfix::gnss)
