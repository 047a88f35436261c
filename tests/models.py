"""One small factor model, and its files in the forms that people have."""

import numpy as np
import pandas as pd

ASSETS = ["US01", "US02", "US03", "US04", "US05", "US06", "US07", "CASH"]
# Two of them are named like columns of an asset table.
FACTORS = ["Market", "Volatility", "Residual Volatility", "Banks", "Energy"]
EXPOSURES = pd.DataFrame(
    [
        [1.1, 0.5, -0.3, 1, 0],
        [0.8, -1.2, 0.4, 1, 0],
        [1.3, 1.6, 0.9, 0, 1],
        [0.9, -0.4, -1.1, 0, 1],
        [1.0, 0.2, 0.0, 1, 0],
        [0.7, -0.9, 0.6, 0, 1],
        [1.2, 0.0, -0.5, 0, 1],
        [0.1, 0.0, 0.0, 0, 0],
    ],
    pd.Index(ASSETS, name="Asset"),
    FACTORS,
)
IN_PERCENT = np.array(
    [
        [256, 12, 5, 9, -6],
        [12, 16, 2, 1, 3],
        [5, 2, 9, -1, 2],
        [9, 1, -1, 64, -8],
        [-6, 3, 2, -8, 100],
    ]
)
FACTOR_COV = pd.DataFrame(IN_PERCENT / 1e4, pd.Index(FACTORS, name="Factor"), FACTORS)
SPECIFIC = pd.Series([22, 18.5, 35, 27, 15, 24, 31, 0], EXPOSURES.index, name="Specific risk") / 100
MU = pd.Series([8, 5.5, 11, 7, 6.5, 6, 9, 2], EXPOSURES.index, name="Expected return") / 100
COV = EXPOSURES @ FACTOR_COV @ EXPOSURES.T + np.diag(SPECIFIC**2)


def plain_files():
    return {
        "exposures.csv": EXPOSURES.to_csv(),
        "factor_cov.csv": FACTOR_COV.to_csv(),
        "assets.csv": pd.concat([MU, SPECIFIC], axis=1).to_csv(),
    }


def long_files():
    """Pipes, a header in a comment, one triangle in pairs, percent, and a date on every line."""

    def text(header, lines):
        body = [f"{'|'.join(map(str, line))}|20261130" for line in lines]
        return "\n".join(["!Model:TEST 4", f"!{header}|DataDate", *body, "[End of File]", ""])

    stacked = EXPOSURES.stack()
    pairs = [(FACTORS[i], FACTORS[j], IN_PERCENT[i, j]) for i in range(5) for j in range(i, 5)]
    risks = [(name, 1.5, 100 * COV.loc[name, name] ** 0.5, 100 * SPECIFIC[name]) for name in ASSETS]
    return {
        "T4_Asset_Exposure.20261130": text(
            "Id|Factor|Exposure", [(*key, value) for key, value in stacked.items() if value]
        ),
        "T4_Covariance.20261130": text("Factor1|Factor2|VarCovar", pairs),
        "T4_Asset_Data.20261130": text("Id|Yield%|TotalRisk%|SpecRisk%", risks),
    }


def wide_files():
    """Pipes, lines that name and describe the columns, and an empty cell for no exposure."""

    def text(frame, first, unit):
        kinds = ["Attribute"] * frame.shape[1]
        return (
            "#DataDate: 2026-11-30\n#CreationTimestamp: 2026-12-01 03:10:22Z\n#Version: 4.0\n"
            f"#Columns: {first}|{'|'.join(frame.columns)}\n#Type: ID|{'|'.join(kinds)}\n"
            f"#Unit: ID|{'|'.join([unit] * len(kinds))}\n{frame.to_csv(sep='|', header=False)}"
        )

    risks = pd.DataFrame({"Specific Risk": 100 * SPECIFIC, "Specific Return": -0.4})
    return {
        "T4.20261130.exp": text(EXPOSURES.mask(EXPOSURES == 0), "VendorID", "NUMBER"),
        "T4.20261130.cov": text(1e4 * FACTOR_COV, "FactorName", "NUMBER"),
        "T4.20261130.rsk": text(risks, "VendorID", "PERCENT"),
    }
