"""What we infer from Table 5. The paper claims neither, so they are listed apart."""

from artifact.cases import Case
from artifact.claims.verdict import NO_RECORDS, Claim, Finding, all_of
from artifact.flags import readings
from artifact.implied import implied_optima
from artifact.records import Evidence
from artifact.solutions import Best, best_by_case


def optima_agree(evidence: Evidence) -> Finding:
    best = best_by_case(evidence.outcomes("table5"))
    fits = {
        name: implied.fits(best.get(Case("tddrp", name), Best()))
        for name, implied in implied_optima().items()
    }
    if set(fits.values()) == {None}:
        return NO_RECORDS
    ours = f"{sum(map(bool, fits.values()))} of {len(fits)} in range"
    if outside := [name for name, fit in fits.items() if fit is False]:
        return Finding(f"{ours}; outside: {', '.join(outside)}", False)
    return Finding(ours, True, "" if all(fits.values()) else "some optima are not proven")


def flags_are_dropped(evidence: Evidence) -> Finding:
    findings = []
    for reading in readings(evidence):
        if not (reading.all_eligible.solution and reading.flags_kept.solution):
            return NO_RECORDS
        ours = (
            f"{reading.all_eligible.solution[1]:.2f} without flags and "
            f"{reading.flags_kept.solution[1]:.2f} with, for "
            f"{reading.implied.low:.2f} to {reading.implied.high:.2f}"
        )
        nearer = reading.all_eligible_is_nearer
        findings.append(Finding(ours, nearer, "either form may fit" if nearer is None else ""))
    return all_of(findings)


READINGS = (
    Claim(
        "optima_agree",
        "The hard forms' optima are psi / IGap times (1 + FGap), to the rounding of Table 5 "
        "(where IGap is at least half its median; below that, the guess is a known solution)",
        f"a range for {len(implied_optima())} of 27",
        optima_agree,
    ),
    Claim(
        "flags_are_dropped",
        "Table 5 fits better if every customer of a hard form may go by drone",
        "not stated",
        flags_are_dropped,
    ),
)
