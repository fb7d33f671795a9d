wayfix_add_module(scenario SOURCES scenario.cc true_motion.cc PUBLIC wayfix::fusion wayfix::io)
