"""Find how much cable to order, on the course's seabed or on your own survey."""

import argparse
import json
import re
import secrets
import sys
import warnings
from pathlib import Path
from typing import Any

from mclab.cable.calibration import calibrated_length
from mclab.cable.fitting import fit
from mclab.cable.kernels import KERNELS
from mclab.cable.seabed import Seabed, course_seabed
from mclab.cable.studies import study
from mclab.cable.survey import Soundings, read_soundings
from mclab.cli import cable_step
from mclab.cli.cable_report import Calibration, Report
from mclab.engine.arguments import count, fraction, positive
from mclab.engine.reliability import ReliabilityWarning

COURSE_THRESHOLD = 525.0
FIGURE_TYPES = (".png", ".pdf", ".svg")
READING = {
    "columns": ("NAMES", "what each column holds, as in skip,lon,lat,depth or distance=KP,depth=3"),
    "distance_unit": ("UNIT", "m, km, ft, nmi, mi, ...; overrules the header"),
    "depth_unit": ("UNIT", "m, ft, fathom, ...; overrules the header"),
    "positive": ("up|down", "down if the file counts depths as positive, up if as negative"),
    "missing": ("CODE", "the number that stands for no data, besides -9999"),
    "delimiter": ("MARK", "one character, tab or space"),
    "decimal": ("MARK", "a point or a comma"),
    "encoding": ("NAME", "such as utf-8 or cp1252"),
    "sheet": ("NAME", "a worksheet's name, or its number from 1"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="soundings, as text or .xlsx"
    )
    add = parser.add_argument_group(
        "the model", "What is left out is fitted to FILE; with no FILE, it is the course's."
    ).add_argument
    add("--mean", type=float, metavar="M", help="mean depth in metres, negative under water")
    add("--variance", type=float, metavar="M2", help="variance of the depth, in square metres")
    add("--scale", type=float, metavar="M", help="distance over which depths are correlated")
    add("--kernel", choices=KERNELS, default="exponential", help="from rough to smooth")
    add(
        "--noise",
        type=_noise,
        default=0.0,
        metavar="M|fit",
        help="standard deviation of a sounding's error (0)",
    )

    group = parser.add_argument_group("the study")
    add = group.add_mutually_exclusive_group().add_argument
    add("--step", type=float, metavar="M", help="longest distance between nodes; sets --segments")
    add("--segments", type=number, metavar="N", help="by default 4 per gap, and at least 100")
    add = group.add_argument
    add("--simulations", type=number, metavar="K", help="100000, or fewer on a long grid")
    add("--risk", type=float, default=0.01, metavar="P", help="of ordering too little (0.01)")
    add("--threshold", type=float, metavar="M", help="a length whose risk you want to know")
    add("--seed", type=int, metavar="S", help="repeats a run; by default fresh, and reported")
    add("--workers", type=int, default=1, metavar="W", help="threads, -1 for one per core (1)")
    add("--dtype", choices=["float64", "float32"], default="float64", help="float32 is faster")
    add("--plot", type=Path, metavar="PNG", help="write a figure there (.png, .pdf or .svg)")
    add("--json", action="store_true", help="print JSON in place of the report")

    add = parser.add_argument_group("reading FILE", "Told from the file unless given.").add_argument
    for name, (metavar, words) in READING.items():
        add(_flag(name), type=float if name == "missing" else str, metavar=metavar, help=words)


def run(options: argparse.Namespace) -> int:
    """Run the study, and print its report."""
    _check(options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReliabilityWarning)  # the report carries their words
        report = _investigate(options)
    output = (
        json.dumps(report.record(), indent=2, allow_nan=False) if options.json else report.text()
    )
    if options.plot is not None:
        from mclab.plots.cable_study import save_study  # Matplotlib is slow to load

        charted = report.calibration
        save_study(
            report.study,
            options.plot,
            rng=report.seed,
            interval=charted.interval,
            order=charted.order,
        )
    print(output)
    if options.json:
        for warning in (*report.warnings, *report.calibration.warnings):
            print(f"mclab: warning: {warning}", file=sys.stderr)
    elif options.plot is not None:
        print(f"\nThe figure is in {options.plot}")
    return 0


def _investigate(options: argparse.Namespace) -> Report:
    model = {name: getattr(options, name) for name in ("mean", "variance", "scale")}
    threshold = options.threshold
    if options.file is None:
        course = course_seabed()
        source, soundings = "the course's seabed", Soundings(course.positions, course.depths)
        model = {key: getattr(course, key) if x is None else x for key, x in model.items()}
        threshold = COURSE_THRESHOLD if threshold is None else threshold
    else:
        source, soundings = str(options.file), _read(options)

    simulations = options.simulations
    sounded = len(soundings.positions)
    segments, soundings = cable_step.choose(
        soundings, options.kernel, options.step, options.segments
    )
    x, z = soundings.positions, soundings.depths
    seabed = fit(x, z, kernel=options.kernel, segments=segments, noise=options.noise, **model)
    if simulations is None:
        nodes = len(seabed.grid)
        simulations = 100_000 if nodes <= 1_500 else 10_000 if nodes <= 15_000 else 1_000

    seed = secrets.randbelow(10**9) if options.seed is None else options.seed
    result = study(
        seabed,
        simulations,
        threshold=threshold,
        risk=options.risk,
        rng=seed,
        workers=options.workers,
        dtype=options.dtype,
    )
    doubts = list(soundings.warnings)
    if options.mean is not None and options.mean > 0 >= z.max():
        doubts.append(f"--mean {options.mean:g} is above the water: depths count as negative here.")
    if options.threshold is not None and options.threshold < result.straight_line:
        doubts.append(
            f"--threshold {options.threshold:g} is shorter than the route: "
            "give the cable's whole length, in metres."
        )
    if len(soundings.positions) < sounded and not seabed.conditional_variance.any():
        # Nothing is predicted, so neither the model's doubts nor advice to refine the step apply.
        reason = "No calibrated order: the survey gives the depth at every node, so none is needed."
        charted = Calibration(warnings=[reason])
    else:
        doubts += result.warnings
        charted = Calibration() if options.file is None else _calibrate(seabed, options.risk)
    doubts = [_with_flags(doubt) for doubt in doubts]
    default_step = options.file is not None and options.step is None and options.segments is None
    return Report(result, source, soundings, seed, doubts, charted, default_step)


def _calibrate(seabed: Seabed, risk: float) -> Calibration:
    """Return as much as the charted routes can say, and the reason for what they cannot."""
    interval, order, doubts = None, None, []
    try:
        if seabed.noise > 0:
            raise ValueError("it takes exact soundings, and these have a noise")
        found = calibrated_length(seabed.positions, seabed.depths, seabed.step)
        interval, doubts = found.interval(), list(found.warnings)
        order = found.order(risk)
    except ValueError as reason:
        doubts.append(f"No calibrated order: {reason}.")
    return Calibration(interval, order, doubts)


def _read(options: argparse.Namespace) -> Soundings:
    reading: dict[str, Any] = {name: getattr(options, name) for name in READING}
    # The reader only asks whether there is noise, to keep two depths at one position.
    noise = 1.0 if options.noise is None else options.noise
    try:
        return read_soundings(options.file, noise=noise, **reading)
    except ValueError as error:
        raise ValueError(_with_flags(str(error))) from None


def _check(options: argparse.Namespace) -> None:
    """Refuse what can be refused before a long fit or run."""
    for name, minimum in {"segments": 1, "simulations": 2, "seed": 0}.items():
        if getattr(options, name) is not None:
            count(name, getattr(options, name), minimum=minimum)
    fraction("risk", options.risk)
    for name in ("step", "threshold"):
        if getattr(options, name) is not None:
            positive(name, getattr(options, name))
    for name in READING:
        if options.file is None and getattr(options, name) is not None:
            raise ValueError(f"{_flag(name)} says how to read a FILE, and none was given")
    if (plot := options.plot) is None:
        return
    if options.file is not None and plot.exists() and plot.samefile(options.file.expanduser()):
        raise ValueError(f"--plot {plot} would overwrite the survey: choose another name")
    if plot.suffix.lower() not in FIGURE_TYPES:
        raise ValueError(f"--plot must end in one of {', '.join(FIGURE_TYPES)}, got {plot}")
    if not plot.parent.is_dir():
        raise ValueError(f"--plot {plot}: there is no folder {plot.parent}")


def number(text: str) -> int | float:
    """Read a count, also when it is written as 1e6."""
    value = float(text)
    return int(value) if value.is_integer() else value


def _noise(text: str) -> float | None:
    try:
        return None if text == "fit" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give metres or the word fit, not {text!r}") from None


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _with_flags(message: str) -> str:
    """Spell advice, such as depth_unit="ft", as it is typed on the command line."""
    names = "|".join([*READING, "noise", "kernel"])
    message = message.replace("noise=None", "--noise=fit")
    return re.sub(rf"(?<![\w-])({names})=(?=[\"\d-])", lambda found: f"{_flag(found[1])}=", message)
