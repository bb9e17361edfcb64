# The model of Ambrogioni, van Gerven and Maris (2017), with a contrast of two cues on the cortex.
# Put in your own events and window.
input:
  recordings: recordings.tsv
methods: [gp]
gp:
  oscillators: [[6, 15]]
  integrators: [1, 2]
  n_pca_components: 50
  events: [left, right]
  window: [0, 2]
