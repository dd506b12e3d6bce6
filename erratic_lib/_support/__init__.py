"""What the public modules share: arguments, exact positions, compiling and long work."""
