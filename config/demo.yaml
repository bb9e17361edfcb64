# The demo: a simulated MEG cohort, analysed like any study. Change a setting and run it again.
input:
  recordings: recordings.tsv
output: .
methods: [sse, oca]
oca:
  n_oscillators: [2, 4, 6, 10]
  selection: knee # the 1/f background gains from every oscillator added
  n_pca_components: 30
sources:
  atlas: aal38 # aal78, the default, takes over twice as long
simulation:
  duration: 120
  frequency_difference: 1.0 # Hz by which parietal alpha is slower; try 0
