# Sets public_headers, sources and test_sources, relative to the checkout.

set(public_headers
    ns3-module/helper/routemend-fast-radio-helper.h
    ns3-module/helper/routemend-helper.h
    ns3-module/helper/routemend-wifi-helper.h
    ns3-module/model/routemend-compat.h
    ns3-module/model/routemend-fast-channel.h
    ns3-module/model/routemend-fast-net-device.h
    ns3-module/model/routemend-protocols.h
    ns3-module/model/routemend-routing-protocol.h)
file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
     ns3-module/model/*.cc ns3-module/helper/*.cc)
file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ns3-module/test/*.cc)
