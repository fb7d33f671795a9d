wayfix_add_test(lidar
  SOURCES backends.cc
  LINK wayfix_cuda wayfix_harness wayfix_import wayfix_simd wayfix_street PkgConfig::Highway)
