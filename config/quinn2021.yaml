# The settings of Quinn, Green and Hymers (2021), for MEG that has already been cleaned.
input:
  recordings: recordings.tsv
bands: {theta: [1, 7], alpha: [7, 13], beta: [13, 30]}
preprocess:
  sfreq: 120
  highpass: null
  eyes_and_heart: null
  muscle: null
  bad_channels: amplitude
  bad_channel_ratio: null
  bad_segment_ratio: null
sources:
  atlas: aal78_cortical
  grid_spacing_mm: 8
  orthogonalize: true
sse:
  order: 12
  alpha: 0.01
  band: null
group:
  n_splits: 500
  normalize_networks: false
