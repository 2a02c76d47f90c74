# Only for contrib/routemend. On its own, the module builds these from its main CMakeLists.txt.

foreach(name minimal prm lrcn ira)
  build_lib_example(NAME routemend-${name} SOURCE_FILES routemend-${name}.cc
                    LIBRARIES_TO_LINK ${libroutemend} ${libapplications} ${libinternet} ${libmobility} ${libwifi})
endforeach()
