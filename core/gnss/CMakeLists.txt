wayfix_add_module(gnss
  SOURCES ambiguity_fixer.cc atmosphere.cc base_station.cc cycle_slips.cc double_difference.cc float_filter.cc held_integers.cc
          gaussian.cc gps_time.cc integer_search.cc navigation.cc observation.cc orbit.cc
          rtk_engine.cc rtk_solution.cc single_difference.cc single_point.cc sky.cc
  PUBLIC wayfix::geo)
