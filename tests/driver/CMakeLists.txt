swivel_add_subfolders()
