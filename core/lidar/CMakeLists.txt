add_subdirectory(backend)
add_subdirectory(odometry)
add_subdirectory(simd)

wayfix_add_module(lidar PUBLIC wayfix_backend wayfix_map Threads::Threads PRIVATE wayfix_odometry)
