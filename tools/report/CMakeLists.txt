# The scripts share one scope, and run in this order.
set(scripts dom data plot charts lanes track ellipses posterior tables main)

# The page's sources become one string in the program.
set(sources page/page.html page/page.css)
file(READ page/page.css STYLE)
set(SCRIPT "\"use strict\";\n")
foreach(name IN LISTS scripts)
  file(READ page/${name}.js text)
  string(APPEND SCRIPT "\n${text}")
  list(APPEND sources page/${name}.js)
endforeach()
file(READ page/page.html PAGE)
string(CONFIGURE "${PAGE}" PAGE @ONLY)
configure_file(page_template.cc.in page_template.cc @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})

set(template ${CMAKE_CURRENT_BINARY_DIR}/page_template.cc)
wayfix_add_module(report COLD
  SOURCES columns.cc page.cc series.cc subject.cc survey_page.cc thinning.cc ${template}
  PUBLIC wayfix_eval wayfix_map wayfix_survey nlohmann_json::nlohmann_json)
# An edit of the page then compiles in a moment.
set_source_files_properties(${template} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
