"""The main job: measurements and references in, one result out. It starts in `job`."""
