"""What the study of one paper adds: its stages, commands and tables."""
