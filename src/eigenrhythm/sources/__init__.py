"""From sensors to parcels: anatomy, forward model, beamformer and atlas."""

# Parcels in each. Here, so that reading a config imports nothing heavy.
BUILTIN_ATLASES = {"aal78": 78, "aal38": 38, "aal16": 16}
