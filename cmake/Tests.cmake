# The ns-3 test suites of ns3-module/test, and a check of the installed package.

enable_testing()
file(GLOB test_sources CONFIGURE_DEPENDS ns3-module/test/*.cc)
add_executable(routemend-test-runner tests/ns3-test-runner.cc ${test_sources})
target_include_directories(routemend-test-runner PRIVATE ns3-module/model)
target_link_libraries(routemend-test-runner PRIVATE routemend)

foreach(suite scripts links interface)
  add_test(NAME routemend-${suite} COMMAND routemend-test-runner --suite=routemend-${suite} --verbose)
endforeach()
add_test(NAME installed-package
         COMMAND "${PROJECT_SOURCE_DIR}/tests/installed-package/check" "${PROJECT_BINARY_DIR}")
