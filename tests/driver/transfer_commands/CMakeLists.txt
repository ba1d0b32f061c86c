swivel_add_loader_tests(transfer_commands MATRIX "Rotated*" swivel_scenes)
