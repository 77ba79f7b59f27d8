"""What safety standards ask of a probability: its value per hour, and its SIL band."""

from dataclasses import replace

from ftbdd.analysis.mission.timing import processes_under
from ftbdd.analysis.results import Result
from ftbdd.analysis.sections.base import Section, exact_probability
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.errors import UsageError, some_of, with_hint
from ftbdd.laws.processes import Kind

_LOW_DEMAND = (1e-1, 1e-2, 1e-3, 1e-4)
_HIGH_DEMAND = (1e-5, 1e-6, 1e-7, 1e-8)
"""What PFDavg, and PFH, must be below for SIL 1 to 4 (IEC 61508-1, tables 2 and 3)."""


class PerHour(Section):
    name = "probability per hour"
    needs_certain_events = False

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        if top.settings.mean or not top.settings.time:
            message = "the probability per hour is that at the mission's end, over its length"
            raise UsageError(with_hint(message, "give a mission above 0 hours, and no mean"))
        result = replace(result, probability_per_hour=exact_probability(result) / top.settings.time)
        if not (restored := _events(top, budget, Kind.TESTED, Kind.REPAIRED)):
            return result
        warning = (
            f"the probability per hour of '{top.name}' leaves out the failures that were mended, "
            f"those of {some_of(restored)}, and so is too low; `reliability` gives the mean rate "
            "of all failures, pfh"
        )
        return replace(result, warnings=(*result.warnings, warning))


class IntegrityLevel(Section):
    name = "SIL band"
    needs_certain_events = False

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        if top.kind == "sequence":
            return result
        if top.settings.mean:
            return replace(result, sil=_band(result.probability, _LOW_DEMAND))
        if not (result.exact and result.reliability and _events(top, budget, Kind.TESTED)):
            return result
        mean, rate = map(result.reliability.measures.get, ("pfd_avg", "pfh"))
        return replace(
            result, sil=_band(mean, _LOW_DEMAND), sil_high_demand=_band(rate, _HIGH_DEMAND)
        )


def _band(figure: float | None, limits: tuple[float, ...]) -> int | None:
    # A figure on a limit, but for the error of its integral, is in the lower band.
    return None if figure is None else sum(figure < each * (1 - 1e-9) for each in limits)


def _events(top: Top, budget: Budget, *kinds: Kind) -> list[str]:
    processes = processes_under(top, top.overrides, budget)
    return [top.events[row].name for row, each in processes.items() if each.kind in kinds]
