add_subdirectory(backend)
add_subdirectory(simd)

wayfix_add_module(lidar
  SOURCES ground_surface.cc make_plan.cc match_result.cc matcher.cc matcher_search.cc overview.cc
          tile_cache.cc tile_texels.cc uncertainty.cc wide_search.cc
  PUBLIC wayfix::backend wayfix::map Threads::Threads)
