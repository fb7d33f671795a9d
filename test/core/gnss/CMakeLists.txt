wayfix_add_test(gnss SOURCES drive.cc simulated_sky.cc LINK wayfix_gnss)
