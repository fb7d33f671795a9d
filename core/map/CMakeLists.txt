add_subdirectory(sweep)

wayfix_add_module(map
  SOURCES builder.cc envelope.cc ground.cc map.cc map_index.cc map_writer.cc merge.cc placement.cc
          render.cc sight_lines.cc sums_folder.cc tile_codec.cc tile_codec_version1.cc tile_levels.cc tile_sums.cc

          tile_sums_codec.cc
  PUBLIC wayfix::geo wayfix::sweep
  PRIVATE wayfix::proto wayfix::wire PNG::PNG)
