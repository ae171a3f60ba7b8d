"""Files in and out: reading, selecting, merging, writing and downloading catalogs."""
