"""The public files of the Scorff, pinned to their commits. docs/scorff.md credits them."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class PublicFile:
    repository: str  # owner/name
    commit: str
    path: str
    sha256: str
    by_numbers: bool = False  # The checksum is that of its numbers, and not of its bytes.

    @property
    def name(self) -> str:
        return Path(self.path).name


_CHECKSUMS = {
    "adult/data/data_F-tot.txt": (
        "66caba2151346a744b7222953000967658f1bc4ca055e4026ff42b534fae396a"
    ),
    "adult/data/data_F.txt": ("1a7542bc10297c544a591ba57e3747f548dd9eab3ec45bd0085625cc9079d6f4"),
    "adult/data/data_MP.txt": ("3f4476abfe99791a011b2450c93241e2f64698a61c6d6dae9031932553310fee"),
    "adult/data/data_R.txt": ("078b1214d4e3a613e4d5c809d79d941714560a023185dbb16d4b51001b42ba46"),
    "adult/data/data_Rpulsium.txt": (
        "5b6bd58db8e9037fa8357c57df2a3517e512bfcd2f1997431e14bd6180e4a5a6"
    ),
    "adult/data/data_listrev_ED.txt": (
        "2edbcc06fc1d96675741a454f5a64736f4f5af8b07f64459a3ceb9d6a9d9942d"
    ),
    "adult/data/data_sex.csv": ("f51939d4e36a89efaa7ec69c4b1863b13037d91c41c599aa5a37a6beebac68d7"),
    "adult/results/Results_adult_2024.csv": (
        "b865853d41a40c7a0e91a2f7efeb5ab82f4729d88aa6a46f855ce6971dc0d1c2"
    ),
    "smolt/data/data_age.txt": ("0207d95f94945044db43e85641e396db33c8ab5103b965026c014dae02f6fa8f"),
    "smolt/data/data_flow.txt": (
        "43135a057ec4fd90345831125ccfd4d334eda49165a8eb34809cc00de292451c"
    ),
    "smolt/data/data_smolt.txt": (
        "25ad765bba201b936078acbaa7d692745afab34ea55a0d2cba2ba36f641013cc"
    ),
    "smolt/data/data_smolt_sex.csv": (
        "ae1b70e17cc563392aa0b72595445af41b8713d468664af9f56384898093c973"
    ),
    "smolt/results/Results_smolt_2024.csv": (
        "368ecc42112755dd609e79b231b4e23cb1d2d39c519f880e92a91e4f7b932a86"
    ),
}
_CHECKSUMS_OF_RADII = {
    "S1": "3a6fed879ba63d1dc44839c51593ec3ace8dcae8941d6b4847fe2555d08fa872",
    "S1surv": "3673ca6fa4d86d44032aae4cdc497c24a064b937004fcbaac0141d5c5a02dacb",
    "S2": "ace30738cc4149788d2146de8b34815f7e053fa6bfec5775191a62b0b3d54a32",
    "S2m": "8db4fe9578134f3c3e6ec316452322affbd414dee955218f45bf4705eec6c643",
    "S2nm": "5a5b79459513de53a8ce6ca972e954d1f062030a4d3c0188950366a3213363c6",
}
_MONITORING = ("ORE-DiaPFC/Abondance", "2c559fc7ce395afa5ece8dd2b8beb4faa82a985d")
_SCALES = ("eliotboulaire/salmon-marine-IPM2", "b6007922e242f696575672a91118df701cf2d878")

FILES = (
    *(PublicFile(*_MONITORING, f"Scorff/{path}", digest) for path, digest in _CHECKSUMS.items()),
    *(
        PublicFile(*_SCALES, f"data/rawdata/scales/{name}.csv", digest, by_numbers=True)
        for name, digest in _CHECKSUMS_OF_RADII.items()
    ),
)
TABLES = ("abundance", "trap", "sexing", "smolt_age", "catches", "growth", "sizes", "eggs")
# What they support. The rules need it before the files have been retrieved.
ANALYSES = [
    *("life_cycle", "traps", "growth", "reaction_norm", "size_selection"),
    *("smolt_age", "sex_ratio", "sex_ratio_trends"),
]
