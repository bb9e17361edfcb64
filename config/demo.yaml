# The demo: a simulated MEG cohort, analysed like any study. Change a setting and run it again.
input:
  recordings: recordings.tsv
output: .
sources:
  atlas: aal38 # aal78, the default, takes over twice as long
simulation:
  duration: 120
  frequency_difference: 1.0 # Hz by which parietal alpha is slower; try 0
