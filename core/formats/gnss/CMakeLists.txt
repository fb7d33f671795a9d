wayfix_add_module(gnss_formats PUBLIC wayfix_gnss PRIVATE ZLIB::ZLIB)
