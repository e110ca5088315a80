"""The steps of SPEED, one file each."""
