add_subdirectory(sweep)

wayfix_add_module(map
  SOURCES builder.cc envelope.cc ground.cc map.cc map_writer.cc placement.cc render.cc sight_lines.cc
          tile_codec.cc tile_sums.cc
  PUBLIC wayfix::geo wayfix::sweep
  PRIVATE wayfix::proto wayfix::wire PNG::PNG)
