def size_of(signal, gain):
    return gain * signal.data.std(axis=1)
