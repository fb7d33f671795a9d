wayfix_add_test(log SOURCES derived_settings.cc LINK wayfix_log)
