wayfix_add_test(lidar
  SOURCES backends.cc agreement_test.cc allocation_test.cc cuda_host_test.cc histogram_filter_test.cc
          map_window_test.cc matcher_test.cc steps_test.cc tile_cache_test.cc
  LINK wayfix::cuda wayfix::fusion wayfix::harness wayfix::io wayfix::lidar wayfix::simd
       wayfix::street PkgConfig::Highway)
