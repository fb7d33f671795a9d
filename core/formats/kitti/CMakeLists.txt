wayfix_add_module(kitti COLD PUBLIC wayfix_geo)
