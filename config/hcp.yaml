# Eigenmodes of the Human Connectome Project's resting MEG, each on the person's own head.
input:
  hcp: HCP # where the packages were unpacked
on_error: skip
sources:
  atlas: aal78_cortical
preprocess: # the files have been cleaned
  highpass: null
  eyes_and_heart: null
  muscle: null
  bad_channels: amplitude
  bad_channel_ratio: null
  bad_segment_ratio: null
