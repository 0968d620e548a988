"""Published numbers of independent components."""

CLASSES = (
    "1 -1 2 m 2/m 222 mm2 mmm 4 -4 4/m 422 4mm -42m 4/mmm "
    "3 -3 32 3m -3m 6 -6 6/m 622 6mm -6m2 6/mmm 23 m-3 432 -43m m-3m"
).split()
CURIE = ["Cinf", "Cinfv", "Dinf", "Cinfh", "Dinfh", "SO(3)", "O(3)"]


def _counts(names, text):
    return dict(zip(names, map(int, text.split()), strict=True))


COUNTS = {
    # International Tables D (2013) sec. 1.1.4.10.6
    "[[V2][V2]]": _counts(
        CLASSES,
        "21 21 13 13 13 9 9 9 7 7 7 6 6 6 6 7 7 6 6 6 5 5 5 5 5 5 5 3 3 3 3 3",
    )
    | {"O(3)": 2},
    # Newnham, Properties of Materials (2005), Table 12.2
    "V[V2]": _counts(
        CLASSES,
        "18 0 8 10 0 3 5 0 4 4 0 1 3 2 0 6 0 2 4 0 4 2 0 1 3 1 0 1 0 0 1 0",
    )
    | _counts(CURIE, "4 3 1 0 0 0 0"),
    # Newnham, Properties of Materials (2005), Table 30.1
    "e[V2]": _counts(
        CLASSES,
        "6 0 4 2 0 3 1 0 2 2 0 2 0 1 0 2 0 2 0 0 2 0 0 2 0 0 0 1 0 1 0 0",
    )
    | _counts(CURIE, "2 0 2 0 0 1 0"),
    # Brugger, J. Appl. Phys. 36 (1965) 759
    "[[V2][V2][V2]]": _counts(
        CLASSES,
        "56 56 32 32 32 20 20 20 16 16 16 12 12 12 12 "
        "20 20 14 14 14 12 12 12 10 10 10 10 8 8 6 6 6",
    ),
    # Birss, Symmetry and Magnetism (1966), Tables 4a-4f
    "V4": _counts(
        CLASSES,
        "81 81 41 41 41 21 21 21 21 21 21 11 11 11 11 "
        "27 27 14 14 14 19 19 19 10 10 10 10 7 7 4 4 4",
    ),
}

# Patel et al., arXiv 2507.09088, with the misprints of its SO(3) table corrected.
MECHANICS = [
    "triclinic",
    "monoclinic",
    "orthotropic",
    "trigonal",
    "tetragonal",
    "transverse",
    "cubic",
    "isotropic",
]
PAPER = {
    "[[V2]2]": _counts(MECHANICS, "21 13 9 6 6 5 3 2"),
    "ijkl=jikl=klij, ijkk=0": _counts(MECHANICS, "15 9 6 4 4 3 2 1"),
    "{[V3]2}": _counts(MECHANICS, "45 21 9 6 4 2 1 0"),
    "V4": _counts(MECHANICS, "81 41 21 14 11 10 4 3"),
    "V2": _counts(MECHANICS, "9 5 3 2 2 2 1 1"),
}
PAPER_PROPER = {
    "V3": _counts(MECHANICS, "27 13 6 4 3 3 1 1"),
    "V": _counts(MECHANICS, "3 1 0 0 0 0 0 0"),
}

# The linear magnetoelectric tensor: International Tables D (2013), Table 1.5.8.1.
MAGNETOELECTRIC = {
    "a11 a12 a13; a21 a22 a23; a31 a32 a33": "1 -1'",
    "a11 0 a13; 0 a22 0; a31 0 a33": "2 m' 2/m'",
    "0 a12 0; a21 0 a23; 0 a32 0": "m 2' 2'/m",
    "a11 0 0; 0 a22 0; 0 0 a33": "222 m'm'2 m'm'm'",
    "0 a12 0; a21 0 0; 0 0 0": "mm2 2'2'2 2'mm' mmm'",
    "a11 a12 0; -a12 a11 0; 0 0 a33": "4 -4' 4/m' 3 -3' 6 -6' 6/m'",
    "a11 a12 0; a12 -a11 0; 0 0 0": "-4 4' 4'/m'",
    "a11 0 0; 0 a11 0; 0 0 a33": (
        "422 4m'm' -4'2m' 4/m'm'm' 32 3m' -3'm' 622 6m'm' -6'm'2 6/m'm'm'"
    ),
    "0 a12 0; -a12 0 0; 0 0 0": ("4mm 42'2' -4'2'm 4/m'mm 3m 32' -3'm 6mm 62'2' -6'm2' 6/m'mm"),
    "a11 0 0; 0 -a11 0; 0 0 0": "-42m -4m'2' 4'22' 4'm'm 4'/m'm'm",
    "a11 0 0; 0 a11 0; 0 0 a11": "23 m'-3' 432 -4'3m' m'-3'm'",
}
