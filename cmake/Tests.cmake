# The ns-3 test suites of ns3-module/test, and a check of the installed package.

enable_testing()
add_executable(routemend-test-runner tests/ns3-test-runner.cc ${test_sources})
target_include_directories(routemend-test-runner PRIVATE ns3-module/model)
ns3_libraries(wave wave)
target_link_libraries(routemend-test-runner PRIVATE routemend ${wave})

foreach(suite scripts links interface radio schemes)
  add_test(NAME routemend-${suite} COMMAND routemend-test-runner --suite=routemend-${suite} --verbose)
endforeach()
add_test(NAME installed-package
         COMMAND "${PROJECT_SOURCE_DIR}/tests/installed-package/check" "${PROJECT_BINARY_DIR}")

add_executable(routemend-refused-settings tests/refused-settings.cc)
target_link_libraries(routemend-refused-settings PRIVATE routemend)
function(expect_refusal mistake message)
  add_test(NAME refuses-${mistake} COMMAND routemend-refused-settings ${mistake})
  set_tests_properties(refuses-${mistake} PROPERTIES PASS_REGULAR_EXPRESSION "${message}")
endfunction()
expect_refusal(spec "the nearest valid specs are aodv.prm")
expect_refusal(attribute "no attribute 'TtlStrat'. the nearest are TtlStart")
expect_refusal(range "aodv.ttl_start must be a whole number from 1 to 254")
expect_refusal(radio-setting "cannot honour QosSupported")
expect_refusal(radio-rate "cannot honour DataMode = DsssRate11Mbps")
expect_refusal(wifi-default "cannot honour ns3::WifiMacQueue::MaxSize")
expect_refusal(no-mobility "node 0 has no mobility model")

add_executable(routemend-forged-loop tests/forged-loop.cc)
target_link_libraries(routemend-forged-loop PRIVATE routemend)
add_test(NAME loop-watch COMMAND routemend-forged-loop)
set_tests_properties(loop-watch PROPERTIES
                     PASS_REGULAR_EXPRESSION "the way to 10.1.0.99 loops through the nodes 2 -> 1 -> 0 -> 2")

add_executable(routemend-saturation EXCLUDE_FROM_ALL benches/saturation.cc ns3-module/test/routemend-saturation.cc)
target_link_libraries(routemend-saturation PRIVATE routemend)
