wayfix_add_module(eval COLD PUBLIC wayfix_geo PRIVATE nlohmann_json::nlohmann_json)
