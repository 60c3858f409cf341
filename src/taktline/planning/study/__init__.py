"""`study`: one verb over many what-ifs."""
