# Installs the library and its headers: for find_package, or where ns-3's Python loader finds them.

if(ROUTEMEND_PYTHON)
  # The loader takes every library that is named like its own, and includes that module's header.
  string(REPLACE "@" routemend module_name "${ns3_library}")
  set_target_properties(routemend PROPERTIES OUTPUT_NAME "${module_name}")
  install(TARGETS routemend LIBRARY DESTINATION "${ns3_libdir}")
  install(FILES ${public_headers} DESTINATION "${ns3_include}/ns3")
  return()
endif()

include(CMakePackageConfigHelpers)
write_basic_package_version_file(routemendConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS routemend EXPORT routemend LIBRARY DESTINATION lib)
install(FILES ${public_headers} DESTINATION include/ns3)
install(EXPORT routemend NAMESPACE routemend:: FILE routemendConfig.cmake DESTINATION lib/cmake/routemend)
install(FILES "${PROJECT_BINARY_DIR}/routemendConfigVersion.cmake" DESTINATION lib/cmake/routemend)
