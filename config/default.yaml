# Every setting, at its default. Generated from the config model by `make docs`.

# The study's tables.
input:
  # Table with the columns subject and path; optionally session, task, run and others.
  recordings: recordings.tsv
  # Table of covariates, with a column subject or participant_id.
  participants: null

# Folder for all results.
output: results

# Analyse parcels of a source model, or the channels as they are.
space: sources

# Methods to run, each named like its section below.
methods: [sse]

# Each recording's seed follows from this and the recording's own name.
seed: 0

# Cleaning of each recording.
preprocess:
  # Sampling rate of the analysis, in Hz. It may not exceed a recording's own.
  sfreq: 120.0
  # High-pass edge in Hz, or null for none.
  highpass: 1.0
  # Low-pass edge in Hz. Best left null: a model wastes poles on a filter's edge.
  lowpass: null
  # Types to analyse together. Null takes the first present of MEG, EEG, intracranial, misc.
  channel_types: null
  # An MNE montage for EEG. Null keeps the file's positions, or else uses the 10-05 system.
  montage: null
  # Re-reference EEG to the average. With space: sources this is always done.
  average_reference: false
  # Drop a channel whose usual amplitude is this many times its type's median. Null: never.
  bad_channel_ratio: 8.0
  # Drop a second whose amplitude over channels is this many times the usual. Null: never.
  bad_segment_ratio: 3.0
  # Use this rank, lower than the one found in the data.
  rank: null

# The source model, used with space: sources.
sources:
  # aal78, aal38, aal16, or a NIfTI file of whole-number labels in MNI152 space.
  atlas: aal78
  # Table with the columns index and name for a NIfTI atlas.
  atlas_labels: null
  # Distance between source points.
  grid_spacing_mm: 8.0
  # Added to the beamformer's covariance, times its mean eigenvalue. High, for a template.
  regularization: 0.5
  # Remove zero-lag leakage between parcels by symmetric orthogonalisation.
  orthogonalize: true

# Spatio-spectral eigenmodes.
sse:
  # Lags of the MVAR model.
  order: 12
  # Surrogates in the null distribution; at least 1 / alpha - 1.
  n_permutations: 1000
  # Family-wise false-alarm rate over a recording's modes.
  alpha: 0.01
  # Seconds per epoch. The model and its surrogates are fitted within epochs.
  epoch_duration: 2.0
  # Test only the modes in this range, in Hz. [2, 40] suits EEG. Null tests them all.
  band: null

# Oscillation component analysis.
oca:
  # Fit the cleaned channels, or the parcels of space: sources.
  space: sensors
  # A model is fitted for each of these numbers, and one is chosen.
  n_oscillators: [5, 10, 20, 30, 40]
  # Choose the highest bound, or the number at which it stops rising steeply.
  selection: maximum
  # Most principal components of the whitened data to keep or, below 1, a share of variance.
  n_pca_components: 30
  # Fit only the first this many seconds of each recording's good data. Null fits all.
  max_duration: 60.0
  # Most variational passes for each model.
  max_iter: 1000
  # A fit has converged when a pass adds less to the bound, per sample and component.
  tol: 1e-06
  # Surrogates for the test of phase-amplitude coupling.
  n_surrogates: 1000

# Statistics of eigenmodes across recordings.
group:
  # Principal components to keep in each band.
  n_components: 4
  # Random halves, by mode and by participant, for each component's reliability.
  n_splits: 500
  # Scale each mode's network to unit norm first, so that the strongest modes do not dominate.
  normalize_networks: false
