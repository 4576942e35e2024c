"""The names of a fit's files. The Snakefile reads them, so this module imports nothing."""

#: What every fit writes, and what a par and a tim file add.
FILES = (
    *("t_inf.csv", "epochs.csv", "channels.csv", "models.csv", "parameters.csv", "screen.csv"),
    *("summary.txt", "study.yaml", "noise.json", "fit.pdf", "fit.png"),
)
CORRECTED = ("corrected.par", "corrected.tim")
