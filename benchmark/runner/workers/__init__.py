"""Runs functions in this process, on local processes or on a Dask cluster, behind one interface."""
