wayfix_add_test(geo LINK wayfix_geo)
