# The settings of Hindriks, Micheli, Mantini and Deco (2017), on the Human Connectome Project's MEG.
input:
  hcp: HCP
methods: [nmf]
preprocess:
  sfreq: 127.1569
  highpass: null
  eyes_and_heart: null
  muscle: null
  bad_channels: amplitude
  bad_channel_ratio: null
  bad_segment_ratio: null
nmf:
  n_components: 0.95 # by PCA; the default, auto, does not split a source into pieces
  band: [6, 13]
  centre: mean # the default, peak, is not pulled by theta
  power: bandpassed_norm # the default, mean_square, is far faster
