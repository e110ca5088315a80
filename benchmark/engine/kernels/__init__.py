"""The fast maths, and the stand-ins that put it in the place of known steps."""
