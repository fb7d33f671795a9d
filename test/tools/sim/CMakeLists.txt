if(WAYFIX_HAVE_SIMULATOR)
  wayfix_add_test(sim SOURCES ../../core/formats/gnss/outside_program.cc
                  LINK wayfix_mapping wayfix_program wayfix_sim wayfix_simd)
  if(TARGET rigs_benchmark)
    add_test(NAME RandomRigs.KeepThePromisesOnAFewSeeds
             COMMAND rigs_benchmark --seed 900 --drives 6 --share 0.35 --jobs 1)
  endif()
endif()
