# The targets and headers that other projects use. They outlast any move in the tree, and the
# project's own code uses none of them.
#
# A row makes the target wayfix::NAME, which links what follows LINK, and the headers
# "wayfix/NAME/header.h". These are the headers in FOLDER, and those that MOVED names by their path,
# or as old_name.h=path. With the target come the headers of the rows that it USES.
function(wayfix_public_name name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "FOLDER" "LINK;USES;MOVED")
  set(root ${PROJECT_BINARY_DIR}/include/${name})
  # An older build had a link to the source folder here, which must not be written through.
  if(IS_SYMLINK ${root}/wayfix/${name})
    file(REMOVE ${root}/wayfix/${name})
  endif()
  file(MAKE_DIRECTORY ${root}/wayfix/${name})
  if(arg_FOLDER)
    file(GLOB headers RELATIVE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/${arg_FOLDER}/*.h)
  endif()
  foreach(header IN LISTS headers arg_MOVED)
    string(REGEX REPLACE ".*=" "" path ${header})
    string(REGEX REPLACE "=.*|^[^=]*/" "" public ${header})
    if(NOT EXISTS ${PROJECT_SOURCE_DIR}/${path})
      message(FATAL_ERROR "wayfix/${name}/${public} is promised, but ${path} is gone")
    endif()
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${path} ${root}/wayfix/${name}/${public} SYMBOLIC)
  endforeach()

  list(TRANSFORM arg_LINK PREPEND wayfix_)
  list(TRANSFORM arg_USES PREPEND wayfix_public_)
  add_library(wayfix_public_${name} INTERFACE)
  target_include_directories(wayfix_public_${name} INTERFACE ${root})
  target_link_libraries(wayfix_public_${name} INTERFACE ${arg_LINK} ${arg_USES})
  add_library(wayfix::${name} ALIAS wayfix_public_${name})
endfunction()

wayfix_public_name(api     FOLDER core/api           LINK api)
wayfix_public_name(proto                             LINK proto)
wayfix_public_name(base    FOLDER core/base          LINK base)
wayfix_public_name(wire                              LINK base     USES base
                   MOVED parse.h=core/base/wire.h)
wayfix_public_name(geo     FOLDER core/geo           LINK geo      USES base)
wayfix_public_name(ins     FOLDER core/ins           LINK ins      USES geo)
wayfix_public_name(gnss    FOLDER core/gnss          LINK gnss     USES geo)
wayfix_public_name(sweep   FOLDER core/map/sweep     LINK sweep)
wayfix_public_name(map     FOLDER core/map           LINK mapping  USES geo sweep
                   MOVED core/mapping/builder.h core/mapping/ground.h core/mapping/map_writer.h
                         core/mapping/merge.h core/mapping/sight_lines.h core/mapping/sums_folder.h
                         core/mapping/tile_sums.h)
wayfix_public_name(backend FOLDER core/lidar/backend LINK backend  USES sweep)
wayfix_public_name(simd    FOLDER core/lidar/simd    LINK simd     USES backend)
wayfix_public_name(cuda    FOLDER cuda               LINK cuda     USES backend)
wayfix_public_name(lidar   FOLDER core/lidar         LINK lidar    USES backend map)
wayfix_public_name(fusion  FOLDER core/fusion        LINK fusion   USES gnss ins lidar)
wayfix_public_name(io      FOLDER core/log           LINK import   USES geo
                   MOVED core/geo/convert.h core/geo/rig.h core/formats/import/source_name.h
                         kitti.h=core/formats/import/kitti_import.h
                         kitti_text.h=core/formats/kitti/text.h)
wayfix_public_name(csv     FOLDER core/formats/csv   LINK import   USES io
                   MOVED import.h=core/formats/import/csv_import.h)
wayfix_public_name(gnss_io FOLDER core/formats/gnss  LINK gnss_formats USES gnss
                   MOVED core/gnss/frames.h core/gnss/input.h)
add_library(wayfix::wayfix ALIAS wayfix_public_api)
