swivel_add_loader_tests(passes MATRIX "*.KeepTheirSamples*:DensityMaps.Give*" swivel_scenes)
