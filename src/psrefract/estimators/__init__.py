"""The inverse problem: from arrival times to t_∞, as arrays in and arrays out.

Six classes solve a Gaussian problem. They are separate because each has a covariance of another
structure, and that structure sets the cost.

- ``EpochBlockSolver`` has a block for each epoch. It makes the single-epoch fits of real data.
- ``ModeDiagonalSolver`` has a block for each mode in time. It does joint mitigation when no channel
  is missing.
- ``_BandDiagonalSolver`` has a block for each band of such modes. It fits the standard processes
  to an ensemble.
- ``DenseCosineSolver`` has a dense covariance that is known beforehand. It does joint mitigation at
  uneven epochs.
- ``DenseProjectedSolver`` has a dense covariance with the timing model projected out. It gives the
  fit's likelihood.
- ``LowRankSolver`` has white noise and a few random walks. It refits a timing model to every TOA.
"""
