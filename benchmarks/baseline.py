"""Every basis case through ``auto``, beside the sparse SymPy baseline.

python benchmarks/baseline.py [SECONDS before the baseline is stopped]
"""

import sys

from harness import measure

from symtens.groups.catalogue import CRYSTALLOGRAPHIC, CURIE, ICOSAHEDRAL

CASES = {
    ("O", "V8"): 274,
    ("O", "V10"): 2461,
    ("D6", "V8"): 590,
    ("SO(3)", "V8"): 91,
    ("SO(3)", "V10"): 603,
    ("Oh", "[[V2]6]"): 32,
    ("D6h", "[[V2]6]"): 57,
    ("I", "[V15]"): 1,
    ("I", "V6"): 16,
    ("O", "[(V2)9]"): 1044,
}

if __name__ == "__main__":
    timeout = float(sys.argv[1]) if sys.argv[1:] else 120
    for case, dimension in CASES.items():
        ours = measure("symtens", "basis", *case)
        theirs = measure("sympy", "basis", *case, runs=3, timeout=timeout)
        if ours.answer != dimension or theirs.answer not in (None, dimension):
            sys.exit(f"{case}: expected {dimension}, found {ours.answer} and {theirs.answer}")
        ratio = (
            f"{'over ' * bool(theirs.failure)}{min(theirs.seconds, timeout) / ours.seconds:,.0f}"
        )
        print(f"{', '.join(case):16}{dimension:6}  {ours!s:20}{theirs!s:22}{ratio}", flush=True)
    print("The series of SO(3) on elasticity:", measure("symtens", "series", "SO(3)", "elasticity"))
    everything = " ".join((*CRYSTALLOGRAPHIC, *ICOSAHEDRAL, *CURIE))
    print("All 41 structural tensors:", measure("symtens", "structural", everything, ""))
    for tool in ("symtens", "scipy"):
        print(f"identify, {tool}:", measure(tool, "identify", "C2h", "elasticity"))
