"""The heading that a workbook gives each key of the flat tables."""

_HEADINGS = {
    "lower": "Lower bound",
    "upper": "Upper bound",
    "frequency_unit": "Unit of frequency",
    "shortfalls": "What is incomplete",
    "estimate": "Estimate, by simulation",
    "estimate_lower": "Estimate's lower end",
    "estimate_upper": "Estimate's upper end",
    "open_order": "Bounds are the extremes of an open order",
    "rare_event": "Rare-event sum",
    "mcub": "Min-cut upper bound",
    "coverage": "Coverage, at least",
    "listed_coverage": "Coverage of those listed, at least",
    "of": "Sets counted",
    "count": "Cut sets",
    "fussell_vesely": "Fussell-Vesely",
    "union_fussell_vesely": "Fussell-Vesely of the union",
    "raw": "Risk achievement worth",
    "rrw": "Risk reduction worth",
    "std": "Standard deviation",
    "frequency_std": "Standard deviation of frequency",
    "frequency_mean": "Mean frequency",
    "time": "Time (hours)",
    "mttf": "MTTF (hours)",
    "median_ttf": "Median life (hours)",
    "mtbf": "MTBF (hours)",
    "pfd_avg": "PFDavg",
    "pfh": "PFH (per hour)",
    "sil": "SIL band, low demand",
    "sil_high_demand": "SIL band, high demand",
    "sil_note": "Note on the SIL band",
    "probability_low": "Probability at low",
    "probability_high": "Probability at high",
    "text": "Value",
    "sha256": "SHA-256",
}
_OF_A_SWEEP = (
    *("top", "probability", "frequency", "frequency_unit", "mean", "shortfalls"),
    *("name", "kind", "value", "low", "high", "probability_low", "probability_high"),
)


def heading_of(key: str, sheet: str = "") -> str:
    """A name of the model stays as it is.

    >>> heading_of("cut_sets"), heading_of("quantile_0.05"), heading_of("probability_in_Run_A")
    ('Cut sets', '5% quantile', 'Probability in Run_A')
    """
    if sheet == "Sweep" and key not in _OF_A_SWEEP:
        return key
    if key.startswith("probability_in_"):
        return f"Probability in {key.removeprefix('probability_in_')}"
    what, _, level = key.rpartition("quantile_")
    if level != key:
        return f"{float(level):.0%} quantile" + " of frequency" * bool(what)
    return _HEADINGS.get(key) or key.replace("_", " ").capitalize()
