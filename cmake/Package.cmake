# `cpack` makes a .deb of all that is installed. It depends on Debian's ns-3.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The routemend developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "MANET routing protocols for ns-3, and a command that compares them")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The headers and CMake files refer to those of the ns-3 that it was built on.
string(REGEX REPLACE "^3\\." "" ns3_minor "${ns3_version}")
if(ns3_minor MATCHES "^[0-9]+$")
  math(EXPR ns3_next "${ns3_minor} + 1")
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libns3-dev (>= ${ns3_version}), libns3-dev (<< 3.${ns3_next})")
endif()
set(CPACK_STRIP_FILES ON)
include(CPack)
