# An EEG study. With 19 or 32 electrodes, analyse the channels themselves.
# With 64, `space: sources` and `sources: {atlas: aal38}` also work.
input:
  recordings: recordings.tsv
space: channels
methods: [sse, spectrum]
