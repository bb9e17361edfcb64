# Every setting, at its default. Generated from the config model by `make docs`.

# Where the recordings are.
input:
  # Table with the columns subject and path. Give one of this, bids and hcp.
  recordings: recordings.tsv
  # Root of a BIDS data set, or of MNE-BIDS-Pipeline's derivatives.
  bids: null
  # Folder in which the Human Connectome Project's MEG packages were unpacked.
  hcp: null
  # Table of covariates, with a column subject or participant_id. BIDS has its own.
  participants: null
  # Use only these, as {task: [rest], run: [1, 2]}. BIDS adds datatype, acq and proc.
  select: {}
  # People or recordings to leave out, with the reason, as {sub-07_run-2: fell asleep}.
  exclude: {}
  # FreeSurfer folder with a subject for each person, named <id> or sub-<id>.
  subjects_dir: null
  # With bids, take each MEG recording's noise from its empty room, if it has one.
  empty_rooms: true
  # Sampling rate in Hz of arrays that do not say theirs.
  sfreq: null

# Folder for all results.
output: results

# Analyse parcels of a source model, or the channels as they are.
space: sources

# Methods to run, each named like its section below.
methods: [sse]

# Each recording's seed follows from this and the recording's own name.
seed: 0

# If a recording cannot be used: stop before the group steps, or go on without it.
on_error: stop

# Cleaning of each recording.
preprocess:
  # Sampling rate of the analysis, in Hz. It may not exceed a recording's own.
  sfreq: 120.0
  # High-pass edge in Hz, or null for none.
  highpass: 1.0
  # Low-pass edge in Hz. Best left null: a model wastes poles on a filter's edge.
  lowpass: null
  # Frequencies to remove, in Hz, as [50]. A model wastes poles on a notch too.
  notch: []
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
  # Drop a second with a larger peak-to-peak range, in V, T or T/m, as {eeg: 150e-6}.
  reject: {}
  # Maxwell filter MEG, after finding its bad channels, unless that has been done.
  maxwell: false
  # Seconds per window of the temporal extension (tSSS), or null for none.
  maxwell_st_duration: null
  # The site's fine-calibration file.
  maxwell_calibration: null
  # The site's cross-talk file.
  maxwell_cross_talk: null
  # Gradient compensation grade for CTF. Null keeps the file's.
  ctf_compensation: null
  # Remove blinks and heartbeats by projection or by ICA.
  eyes_and_heart: null
  # Use this rank, lower than the one found in the data.
  rank: null

# The source model, used with space: sources.
sources:
  # aal78, aal38, aal16, a NIfTI file of labels in MNI152 space, or fsaverage's lh.*.annot.
  atlas: aal78
  # Table with the columns index and name for a NIfTI atlas.
  atlas_labels: null
  # Sources on a grid through the brain, or at 8,004 vertices of the cortex.
  points: grid
  # For people without anatomy, scale and align the template to the digitised head shape.
  scale_template: false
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
