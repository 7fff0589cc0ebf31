"""The modules under audit/ carry their verdicts as `-- audit:` comments (model-labelled)."""

import re

import pytest
from cli.command import FINDINGS, airtight, audit_markers
from compilers import SYSTEM, TESTS

MODULES = sorted((TESTS / "audit").glob("*.hs"))


def audited(ghc, module):
    arguments = "audit", "--ghc", ghc.plugged, module.name
    return airtight(*arguments, cwd=module.parent, status=FINDINGS).stdout


@pytest.mark.parametrize("module", MODULES, ids=lambda it: it.name)
def test_verdicts(ghc, module):
    found = re.findall(r"(?m)^\w+\.hs:(\d+):\d+: (\w+) ", audited(ghc, module))
    assert sorted((int(line), verdict) for line, verdict in found) == audit_markers(module)


def test_counterexamples_crash():
    module = TESTS / "audit" / "Calls.hs"
    calls = re.findall(r"Counterexample: (.*)", audited(SYSTEM, module))
    assert len(calls) == [verdict for _, verdict in audit_markers(module)].count("fails")
    for call in calls:
        result = SYSTEM.stock("-w", module, "-e", call, check=False)
        assert re.search("impossible|too large|divide by zero|No match in record", result.stderr)
