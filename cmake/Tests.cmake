# The ns-3 test suites of ns3-module/test, and a check of the installed package.

enable_testing()
add_executable(routemend-test-runner tests/ns3-test-runner.cc ${test_sources})
target_include_directories(routemend-test-runner PRIVATE ns3-module/model)
ns3_libraries(wave wave)
target_link_libraries(routemend-test-runner PRIVATE routemend ${wave})

foreach(suite scripts links interface radio twin schemes senses attacks workarounds)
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
expect_refusal(policy "ssa would never ask the policy .battery.")
expect_refusal(attribute "no attribute 'TtlStrat'. the nearest are TtlStart")
expect_refusal(range "aodv.ttl_start must be a whole number from 1 to 254")
expect_refusal(radio-setting "cannot honour QosSupported")
expect_refusal(radio-rate "cannot honour DataMode = DsssRate11Mbps")
expect_refusal(wifi-default "cannot honour ns3::WifiMacQueue::MaxSize")
expect_refusal(no-mobility "node 0 has no mobility model")
expect_refusal(twin-standard "cannot model 802.11n or later.*use WifiPhy")
expect_refusal(twin-manager "cannot model ns3::MinstrelWifiManager.*use WifiPhy")
expect_refusal(twin-mac "cannot model ns3::StaWifiMac")
expect_refusal(twin-qos "cannot model QosSupported")
expect_refusal(twin-fragments "cannot model FragmentationThreshold")
expect_refusal(twin-capture "cannot model a FrameCaptureModel")
expect_refusal(twin-mode "cannot model the mode OfdmRate6Mbps")
expect_refusal(twin-mixed "cannot model a channel that has WifiNetDevices too")
expect_refusal(twin-groups "cannot model devices on one channel that differ")

add_executable(routemend-forged-loop tests/forged-loop.cc)
target_link_libraries(routemend-forged-loop PRIVATE routemend)
add_test(NAME loop-watch COMMAND routemend-forged-loop)
set_tests_properties(loop-watch PROPERTIES
                     PASS_REGULAR_EXPRESSION "the way to 10.1.0.99 loops through the nodes 2 -> 1 -> 0 -> 2" FAIL_REGULAR_EXPRESSION "the run has ended")
add_test(NAME loop-watch-liar COMMAND routemend-forged-loop aodv+wormhole)
set_tests_properties(loop-watch-liar PROPERTIES
                     PASS_REGULAR_EXPRESSION "nodes 2 -> 1 -> 0 -> 2, of which 1 is a liar.*the run has ended")

# The command's tests run it.
add_executable(routemend-traced-script tests/traced-script.cc)
target_link_libraries(routemend-traced-script PRIVATE routemend)

add_executable(routemend-saturation EXCLUDE_FROM_ALL benches/saturation.cc ns3-module/test/routemend-saturation.cc)
target_link_libraries(routemend-saturation PRIVATE routemend)
add_executable(routemend-script EXCLUDE_FROM_ALL benches/script.cc)
target_link_libraries(routemend-script PRIVATE routemend)
