import numpy as np
M = [[1, 1], [1, -1]]
lowpass = {"start": [0, 0], "taps": [[0.5], [0.5]]}
highpass = np.array([[[0.5], [-0.5]]])
