"""The tuned path for one machine a stage, with unlimited buffers or with none."""
