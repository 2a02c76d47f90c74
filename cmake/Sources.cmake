# Sets public_headers, source_folders, sources and test_sources, relative to the checkout.

set(public_headers
    ns3-module/helper/routemend-fast-radio-helper.h
    ns3-module/helper/routemend-helper.h
    ns3-module/helper/routemend-wifi-helper.h
    ns3-module/internals/routemend-compat.h
    ns3-module/fast-radio/routemend-fast-channel.h
    ns3-module/fast-radio/routemend-fast-net-device.h
    ns3-module/model/routemend-building-loss-model.h
    ns3-module/model/routemend-protocols.h
    ns3-module/model/routemend-routing-protocol.h)
set(source_folders ns3-module/internals ns3-module/model ns3-module/fast-radio ns3-module/trace ns3-module/helper)
list(TRANSFORM source_folders APPEND /*.cc OUTPUT_VARIABLE source_patterns)
file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ${source_patterns})
file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ns3-module/test/*.cc)
