"""Array-sonic waveforms, from DLIS and SEG-Y."""
