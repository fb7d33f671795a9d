wayfix_add_module(io
  SOURCES config.cc growing_file.cc source_name.cc kitti.cc kitti_text.cc log_reader.cc
          log_writer.cc lz4_frame.cc mcap_chunk.cc mcap_reader.cc mcap_writer.cc rig.cc rig_file.cc
          slice.cc
  PUBLIC wayfix::geo wayfix::proto
  PRIVATE wayfix::wire PkgConfig::Lz4)
