swivel_add_tests(image swivel_image)
