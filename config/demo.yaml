# The demo: a simulated MEG cohort, analysed like any study. Change a setting and run it again.
input:
  recordings: recordings.tsv
output: .
methods: [sse, spectrum, oca, nmf, hmm, gp]
keep_intermediates: false # true takes more disk, and saves time when settings change
hmm:
  channels: [Precentral_L, Postcentral_L] # where beta bursts are planted
  n_states: 2
sources:
  atlas: aal38 # aal78_cortical, the default, takes over twice as long
statistics:
  questions: # nothing differs between the runs, so none should find an effect
    - iaf_hz ~ run
    - log(alpha_power_map) ~ run
    - log(spectrum_map) ~ run
simulation:
  duration: 120
  frequency_difference: 1.0 # Hz by which parietal alpha is slower; try 0
