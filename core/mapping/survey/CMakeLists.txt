wayfix_add_module(survey PUBLIC wayfix_mapping PRIVATE Ceres::ceres)
# Its templates take long to compile, and nothing else needs them.
set_source_files_properties(pose_graph.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
