"""Small models that several tests of the reports share."""

from conftest import EXAMPLES

COOLING = EXAMPLES / "cooling.ft"
GAS_LEAK = EXAMPLES / "gas_leak.ft"

SCRIPT = "</title></svg><script>document.title=1</script>"
AWKWARD_NAMES = ("=1+1", SCRIPT, 'pompe à "eau" & 泵', "<r>x</r>", "a\\N_x0041_")
AWKWARD_LABEL = "<img src=x onerror=alert(1)> ]]> --> &amp; Ü"
AWKWARD = "\n".join(
    [
        f'`<b>top` = {" | ".join(f"`{name}`" for name in AWKWARD_NAMES)} "{AWKWARD_LABEL}"',
        *(f'`{name}` = 0.0{n} "{AWKWARD_LABEL}"' for n, name in enumerate(AWKWARD_NAMES, 1)),
    ]
)


def pairs_model(count, seed=0):
    """An AND of `count` ORs of two, which has 2 ** count cut sets."""
    lines = ["t = " + " & ".join(f"(a{i} | b{i})" for i in range(count))]
    lines += [f"a{i} = 0.{i + seed + 1:02}\nb{i} = 0.00{i + 1}" for i in range(count)]
    return "\n".join(lines)
