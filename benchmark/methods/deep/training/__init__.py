"""The one training loop, with its schedule, devices and checkpoints."""
