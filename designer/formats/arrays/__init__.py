"""Stage 2, for the files of NumPy, MATLAB and Octave: from their content to named arrays."""
