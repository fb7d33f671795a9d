# What `cmake --install` and the Debian package hold.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS wayfix_api EXPORT wayfixTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES core/api/localizer.h core/api/log.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/wayfix/api)
foreach(schema estimate frame geometry gnss rig sensors)
  install(FILES ${PROJECT_BINARY_DIR}/proto/wayfix/v1/${schema}.pb.h
          DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/wayfix/v1)
endforeach()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/wayfix)
# A program that was written for one release builds against every later one.
write_basic_package_version_file(wayfixConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT wayfixTargets NAMESPACE wayfix:: DESTINATION ${package_folder})
install(FILES cmake/wayfixConfig.cmake ${PROJECT_BINARY_DIR}/wayfixConfigVersion.cmake
        DESTINATION ${package_folder})

set(doc_folder ${CMAKE_INSTALL_DATAROOTDIR}/doc/wayfix)
if(WAYFIX_BUILD_PROGRAM)
  install(TARGETS wayfix)
  # Not enabled: the service first needs a rig and a map.
  install(FILES tools/deploy/wayfix.service DESTINATION lib/systemd/system)
  install(FILES tools/deploy/build_map.py tools/deploy/client.py tools/deploy/rig.txtpb
          DESTINATION ${doc_folder}/examples)
endif()

install(DIRECTORY proto/wayfix DESTINATION ${CMAKE_INSTALL_DATADIR}/wayfix/proto)
install(DIRECTORY docs examples DESTINATION ${doc_folder} PATTERN __pycache__ EXCLUDE)
install(FILES README.md DESTINATION ${doc_folder})
install(FILES LICENSE DESTINATION ${doc_folder} RENAME copyright)
