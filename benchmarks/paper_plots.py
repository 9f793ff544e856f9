"""The plots of paper.md."""

from pathlib import Path

import matplotlib.pyplot as plt

_INK = "#2a6fb0"


def plot_features(features: dict[str, list[float]], seconds: list[float], path: Path) -> None:
    figure, plots = plt.subplots(
        1, len(features), figsize=(11, 2.6), sharey=True, layout="constrained"
    )
    for plot, (name, values) in zip(plots, features.items(), strict=True):
        plot.scatter(values, seconds, s=7, alpha=0.5, linewidths=0, color=_INK)
        plot.set(xlabel=name, yscale="log")
        plot.locator_params(axis="x", nbins=4)
        plot.spines[["top", "right"]].set_visible(False)
    plots[0].set_ylabel("seconds of mining")
    figure.savefig(path, dpi=80)


def plot_timelines(traces: dict[str, list[dict[str, float]]], path: Path) -> None:
    """Each task is a bar from its start, as long as its CPU time."""
    figure, plots = plt.subplots(len(traces), figsize=(9, 3.2), sharex=True, layout="constrained")
    for plot, (name, tasks) in zip(plots, traces.items(), strict=True):
        workers = sorted({task["worker"] for task in tasks})
        for row, worker in enumerate(workers):
            bars = [
                (task["start"], sum(task[f"{part}_seconds"] for part in ("build", "mine", "split")))
                for task in tasks
                if task["worker"] == worker
            ]
            plot.broken_barh(bars, (row - 0.4, 0.8), facecolors=[_INK, "#9cc3e6"], linewidth=0)
        plot.set_title(name, loc="left", fontsize=10)
        plot.set(yticks=range(len(workers)), ylabel="worker")
        plot.spines[["top", "right"]].set_visible(False)
    plots[-1].set_xlabel("seconds")
    figure.savefig(path, dpi=80)
