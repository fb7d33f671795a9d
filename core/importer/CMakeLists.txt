if(NOT WAYFIX_BUILD_PROGRAM)
  return()
endif()

wayfix_add_module(importer
  SOURCES alignment.cc bag_clocks.cc bag_frames.cc bag_import.cc bag_rig.cc bag_survey.cc
          bag_topics.cc calibration.cc log_builder.cc pcd_folder.cc pcd_import.cc pose_list.cc
          reference.cc sweep_maker.cc transform_tree.cc world_frame.cc
  PUBLIC wayfix::csv wayfix::ros
  PRIVATE wayfix::gnss wayfix::yaml PkgConfig::GeographicLib)
