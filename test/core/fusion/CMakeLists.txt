wayfix_add_test(fusion SOURCES ../gnss/simulated_sky.cc LINK wayfix_import wayfix_scenario)
