wayfix_add_test(fusion SOURCES bad_frames_test.cc delay_buffer_test.cc localizer_test.cc start_test.cc
                LINK wayfix::scenario)
