# The settings of Das, He and Purdon (2024) for EEG under propofol: 35 s of clean data.
input:
  recordings: recordings.tsv
space: channels
methods: [oca]
preprocess:
  sfreq: 100
  highpass: 0.1
  lowpass: 40
  average_reference: true
oca:
  n_oscillators: [20, 25, 30, 35, 45, 50, 55, 60]
  n_pca_components: 0.999
  max_duration: 35
