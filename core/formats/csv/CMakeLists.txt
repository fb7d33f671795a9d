wayfix_add_module(csv PUBLIC wayfix_geo PRIVATE wayfix_gnss ZLIB::ZLIB)
