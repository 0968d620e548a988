"""The command that learns from stress-strain data."""

from __future__ import annotations

import warnings
from argparse import Namespace

from symtens import plot
from symtens.errors import SymtensError
from symtens.plot.canvas import save_figure


def learn(options: Namespace) -> None:
    from symtens.learn import Fit, fit_gated, fit_symmetry, read_data

    if options.gated is not None and options.tol is not None:
        raise SymtensError("--tol chooses a class, and --gated presumes one. Give one of them.")
    strain, stress = read_data(options.file, engineering=options.engineering)
    fit: Fit
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the report ends with them
        if options.gated is None:
            given = {} if options.tol is None else {"tol": options.tol}
            fit = fit_symmetry(strain, stress, rng=options.seed, **given)
        else:
            fit = fit_gated(strain, stress, options.gated, rng=options.seed)
    print(fit)
    if options.output:
        fit.save(options.output)
    if options.plot:
        axes = plot.fit_summary(fit, strain[fit.held_out], stress[fit.held_out])
        save_figure(axes[0], options.plot)
