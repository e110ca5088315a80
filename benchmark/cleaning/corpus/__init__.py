"""From a folder of recordings to a store of cleaned windows."""
