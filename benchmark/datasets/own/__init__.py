"""The user's own recordings: files by pattern, BIDS folders, and objects in Python."""
