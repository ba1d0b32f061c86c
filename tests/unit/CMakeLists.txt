swivel_add_subfolders()

foreach(name ir jit raster spirv texture transfer)
  target_sources(${name}_tests PRIVATE enable_verifier.cpp)
endforeach()
