"""Writes synthetic_motion.csv: seeded noise through a Kanai-Tajimi filter and an envelope. It is no real earthquake."""

from pathlib import Path

import numpy as np

time = np.arange(1201) * 0.01
ratio = np.fft.rfftfreq(len(time), 0.01) / 2.0
site = np.sqrt((1 + (1.2 * ratio) ** 2) / ((1 - ratio**2) ** 2 + (1.2 * ratio) ** 2))
band = ratio**2 / np.sqrt(ratio**4 + 0.25**4) / np.sqrt(1 + (ratio / 3) ** 8)
noise = np.fft.irfft(site * band * np.exp(2j * np.pi * np.random.default_rng(1).random(len(ratio))), len(time))
motion = noise * np.minimum(time / 2, 1) ** 2 * np.exp(-0.9 * np.maximum(time - 7, 0))
header = "Synthetic ground motion made by synthetic_motion.py; not a recording\ntime (s),acceleration (g)"
table = np.c_[time, 0.25 * motion / abs(motion).max()]
np.savetxt(Path(__file__).with_suffix(".csv"), table, ["%.2f", "%.5f"], ",", header=header, comments="")
