"""Convolutional networks that are trained on labelled trials."""
