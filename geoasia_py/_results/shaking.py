"""What a dynamic run adds: response spectra, and figures of the shaking."""

import numpy as np

from geoasia_py._constants import Floats
from geoasia_py._results.drawing import figure, legend, logarithmic
from geoasia_py._results.history_figure import draw_panels, probe_panels
from geoasia_py._results.reader import Results
from geoasia_py._results.table import Table

PERIODS = np.geomspace(0.02, 10, 109)
PATH = ("p", "q", "shear_stress", "engineering_shear_strain")


def response_spectrum(times: Floats, accelerations: Floats, damping: float = 0.05) -> Floats:
    """Pseudo-acceleration at PERIODS, exact for a record that is linear between its values."""
    step = min(float(np.median(np.diff(times))), PERIODS[0] / 10)
    even = np.interp(np.arange(times[0], times[-1], max(step, np.ptp(times) / 2e5)), times, accelerations)
    step, size = max(step, np.ptp(times) / 2e5), 1 << int(np.log2(len(even) + PERIODS[-1] / step) + 2)
    # Transformed with an exponential window, so that the response does not wrap round.
    decay = 8 / (size * step)
    window, s = np.exp(-decay * step * np.arange(size)), decay + 2j * np.pi * np.fft.rfftfreq(size, step)
    spectrum, omegas = np.fft.rfft(even * window[: len(even)], size), 2 * np.pi / PERIODS
    responses = (np.fft.irfft(spectrum * w**2 / (s**2 + 2 * damping * w * s + w**2), size) / window for w in omegas)
    return np.array([abs(response[: size // 2]).max() for response in responses])


def write_shaking(results: Results, stages: list[str]) -> None:
    """For the first run of dynamic stages that follow each other."""
    inside = np.flatnonzero(np.isin(results.history["stage"], stages))
    inside = np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1)[0]
    if len(inside) < 3 or not results._probes:
        return
    history = {name: column[max(inside[0] - 1, 0) : inside[-1] + 1] for name, column in results.history.items()}
    times, panels = history["time"] - history["time"][0], probe_panels(results)
    with figure(results.folder / "shaking.png", 9, 0.8 + 2 * max(len(panels), 1)) as drawn:
        draw_panels(drawn, times, history, panels)[-1].set_xlabel("time since the shaking began (s)")
        drawn.suptitle(results.title)
    names = [name for name, (quantity, _) in results._probes.items() if quantity.startswith("acceleration")]
    if spectra := {name: response_spectrum(times, history[name]) for name in names if np.isfinite(history[name]).all()}:
        rows = np.c_[PERIODS, np.array(list(spectra.values())).T].tolist()
        Table(results.folder / "spectra.csv", ["period", *spectra], rows=rows).close()
        with figure(results.folder / "spectra.png", 7, 4.5) as drawn:
            axes = drawn.subplots()
            legend(axes, [axes.plot(PERIODS, values)[0] for values in spectra.values()], list(spectra))
            axes.set(
                xscale="log", xlabel="period (s)", ylabel="pseudo-acceleration at 5 % damping (m/s²)", ylim=(0, None)
            )
            logarithmic(axes.xaxis)


def draw_paths(results: Results, names: list[str]) -> None:
    with figure(results.folder / "stress_paths.png", 12, 0.3 + 3.2 * len(names)) as drawn:
        for name, panels in zip(names, drawn.subplots(len(names), 3, squeeze=False), strict=True):
            p, q, tau, gamma = (results.history[f"{name}.{part}"] for part in PATH)
            pairs = (
                (p, "p (kPa)", q, "q (kPa)"),
                (p, "p (kPa)", tau, "shear stress (kPa)"),
                (100 * gamma, "shear strain (%)", tau, "shear stress (kPa)"),
            )
            for axes, (x, across, y, up) in zip(panels, pairs, strict=True):
                axes.plot(x, y, linewidth=0.7, marker="o", markevery=[int(np.isfinite(x).argmax())], markersize=4)
                axes.set(
                    xlabel=across,
                    ylabel=up,
                    title=name,
                    xlim=(None if x is not p else min(0, np.nanmin(p, initial=0)), None),
                )
