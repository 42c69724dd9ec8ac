"""The cable study as a report and as JSON. The wording is ASCII, which every console can show."""

import dataclasses
import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mclab.cable.profiles import length
from mclab.cable.studies import Study
from mclab.cable.survey import Soundings

WIDTH = 88
UNITS = {"mean": "m", "variance": "m^2", "scale": "m", "noise": "m"}


class Calibration(NamedTuple):
    """What charted routes say of the length: None where they do not apply, and the doubts."""

    interval: tuple[float, float] | None = None
    order: float | None = None
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Report:
    """A study, with where its soundings came from and what was assumed on the way."""

    study: Study
    source: str
    soundings: Soundings
    seed: int
    warnings: Sequence[str]
    calibration: Calibration
    default_step: bool
    """Whether the command chose the step, which is a decision for the reader."""

    def record(self) -> dict[str, Any]:
        """Return every figure, in metres and unrounded, for JSON."""
        study, seabed = self.study, self.study.seabed
        return {
            "calibrated_order": self.calibration.order,
            "calibrated_interval": self.calibration.interval,
            "calibration_warnings": self.calibration.warnings,
            "order_length": study.order,
            "order_interval": study.order_interval,
            "risk": study.risk,
            "prediction_interval": study.prediction_interval,
            "plug_in_interval": study.plug_in_interval,
            "fit_std_error": study.fit_std_error,
            "std_length": float(study.lengths.std(ddof=1)),
            "mean_length": study.mean_length.value,
            "std_error": study.mean_length.std_error,
            "confidence_interval": study.mean_length.interval(),
            "expected_length": seabed.expected_length(),
            "length_of_mean": seabed.length_of_mean(),
            "straight_line": study.straight_line,
            "excess": study.excess,
            "threshold": study.threshold,
            "exceedance": study.exceedance.value,
            "exceedance_interval": study.exceedance.interval(),
            "step": seabed.step,
            "segments": seabed.segments,
            "nodes": len(seabed.grid),
            "kernel": seabed.kernel,
            **{name: getattr(seabed, name) for name in UNITS},
            "fitted": seabed.fitted,
            "log_likelihood": seabed.log_likelihood(),
            "source": self.source,
            "soundings": len(seabed.positions),
            "distance_unit": self.soundings.distance_unit,
            "depth_unit": self.soundings.depth_unit,
            "simulations": len(study.lengths),
            "seed": self.seed,
            "notes": self.soundings.notes,
            "warnings": self.warnings,
        }

    def text(self) -> str:
        """Return the report: the decision first, then any doubts, then the grounds."""
        paragraphs = *self._decision(), self._step()
        # The fit's doubts say nothing against an order that does not come from the fit.
        of_model = self.study.warnings if self.calibration.order is not None else ()
        cut = len(self.warnings) - len(of_model)
        doubts = *self.warnings[:cut], *self.calibration.warnings
        parts = [
            f"Cable study: {self.source}",
            *(_hanging("", paragraph, indent=0) for paragraph in paragraphs),
            *(_hanging("Warning: ", doubt, indent=2) for doubt in doubts),
            *self._calibrated(),
            *(_hanging("Warning on the model: ", doubt, indent=2) for doubt in self.warnings[cut:]),
            _table("Length of the cable, under the model", self._lengths()),
            _table("Model of the seabed", self._model()),
            _table("Survey", self._survey()),
            _table("Error of the simulation alone", self._simulation()),
        ]
        return "\n\n".join(parts)

    def _decision(self) -> list[str]:
        study, order = self.study, self.calibration.order
        risk, slack = _percent(study.risk), "No slack for laying is included."
        if order is None:
            allowing = ", allowing for the error of its fit" if study.seabed.fitted else ""
            return [
                f"Order {self._metres(study.order)} of cable: under the model below, the risk "
                f"that it falls short is {risk}{allowing}. {slack}"
            ]
        return [
            f"Order {self._metres(study.rounded_up(order))} of cable: on charted seabeds, an "
            f"order calibrated in this way falls short in {risk} of routes. {slack}",
            "This assumes a seabed like the charted ones (open sea, mapped every 9 km), and no "
            "relief hidden between the soundings that they do not hint at.",
            f"The Gaussian model below would order {self._metres(study.order)}. The two differ "
            "because the model takes the relief between soundings from its kernel, with one "
            "roughness for the whole route, where the calibration measures it on real seabeds.",
        ]

    def _calibrated(self) -> list[str]:
        if (interval := self.calibration.interval) is None:
            return []
        seabed, straight = self.study.seabed, self.study.straight_line
        rows = {
            "95 % calibrated interval": self._metres(*interval),
            "  less the horizontal length": self._metres(*(end - straight for end in interval)),
            "lines between the soundings": self._metres(
                float(length(seabed.depths, np.diff(seabed.positions)))
            ),
        }
        return [_table("Length of the cable, calibrated on charted seabeds", rows)]

    def _metres(self, *lengths: float) -> str:
        return " to ".join(f"{x:z,.{self.study.decimals}f}" for x in lengths) + " m"

    def _step(self) -> str:
        seabed = self.study.seabed
        words = [
            f"Lengths are measured at a step of {_digits(seabed.step, 4)} m "
            f"({seabed.segments:,} segments)."
        ]
        if added := len(seabed.grid) - seabed.segments - 1:
            words.append(
                f"Soundings between those nodes add {added:,} more, which makes the mean step "
                f"{_digits(seabed.steps.mean(), 4)} m."
            )
        if self.default_step:
            words.append(
                "This step is only a default, and a finer one gives a longer cable: set --step to "
                "the shortest span over which yours follows the bottom."
            )
        return " ".join(words)

    def _lengths(self) -> dict[str, str]:
        study, seabed = self.study, self.study.seabed
        interval = self._metres(*study.prediction_interval)
        mean = self._metres(study.mean_length.value)
        rows = {"95 % prediction interval": interval}
        if seabed.fitted:
            rows = {
                "95 % prediction interval": f"{interval}, with the fit's error",
                "  if the fit were exact": self._metres(*study.plug_in_interval),
            }
            mean += f" (standard error of the fit {_digits(study.fit_std_error, 2)} m)"
        rows |= {
            "mean length": mean,
            "straight line (horizontal)": self._metres(study.straight_line),
            "mean excess over it": (
                f"{self._metres(study.excess)} ({_percent(study.excess / study.straight_line)})"
            ),
            "length of the mean profile": self._metres(seabed.length_of_mean()),
        }
        if study.threshold != study.order:  # the order's risk is stated above
            low, high = (_percent(end) for end in study.exceedance.interval())
            rows[f"risk of exceeding {study.threshold:,.12g} m"] = (
                f"{_percent(study.exceedance.value)} (95 % interval: {low} to {high})"
            )
        # An exponential seabed is rough at every scale: show how much the step matters.
        if seabed.kernel == "exponential" and len(seabed.grid) < 250_000:
            finer = dataclasses.replace(seabed, segments=2 * seabed.segments)
            rows["mean length at half the step"] = self._metres(finer.expected_length())
        return rows

    def _model(self) -> dict[str, str]:
        seabed = self.study.seabed
        rows = {"kernel": seabed.kernel}
        for name, unit in UNITS.items():
            origin = "fitted" if name in seabed.fitted else "fixed"
            rows[name] = f"{_digits(getattr(seabed, name), 4)} {unit} ({origin})"
        if seabed.fitted:
            rows["log-likelihood"] = f"{seabed.log_likelihood():,.1f} (higher is a better fit)"
        return rows

    def _survey(self) -> dict[str, str]:
        soundings, depths = self.soundings, self.study.seabed.depths
        rows = {
            "soundings": f"{len(depths):,}, depths {depths.min():zg} to {depths.max():zg} m",
            "units read": f"distance in {soundings.distance_unit}, depth in {soundings.depth_unit}",
        }
        return rows | ({"notes": " ".join(soundings.notes)} if soundings.notes else {})

    def _simulation(self) -> dict[str, str]:
        study, mean = self.study, self.study.mean_length
        decimals = max(0, 1 - math.floor(math.log10(max(mean.std_error, 1e-5))))
        values = mean.std_error, *mean.interval(), study.seabed.expected_length()
        error, low, high, exact = (f"{value:,.{decimals}f}" for value in values)
        return {
            "profiles drawn": f"{mean.n:,} (seed {self.seed})",
            "95 % interval for the order": self._metres(*study.order_interval),
            "95 % interval for the mean": f"{low} to {high} m",
            "standard error of the mean": f"{error} m",
            "exact mean, by quadrature": f"{exact} m",
        }


def _digits(value: float, digits: int) -> str:
    """Round to significant digits, and write 12,340 rather than 1.234e+04."""
    return f"{float(f'{value:.{digits}g}'):z,.12g}"


def _percent(share: float) -> str:
    return f"{_digits(100 * share, 3)} %"


def _hanging(label: str, words: str, *, indent: int) -> str:
    return textwrap.fill(
        words, WIDTH, initial_indent=label, subsequent_indent=" " * indent, break_on_hyphens=False
    )


def _table(title: str, rows: dict[str, str]) -> str:
    lines = (_hanging(f"  {label:<32} ", value, indent=35) for label, value in rows.items())
    return "\n".join([title, *lines])
