"""Compares what the plugin says of a batch with what happens when it runs."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

HELPER = re.compile(r"f\d+h\d+")
UNSOUND, WRONG_EXAMPLE, IMPRECISE = "unsound", "wrong counterexample", "imprecise"
UNCHECKED, NO_EXAMPLE, NOT_EVALUATED = "not checked", "no counterexample", "not evaluated"
# These break a promise. The others are only counted.
FAULTS = (UNSOUND, WRONG_EXAMPLE, UNCHECKED)


@dataclass
class Tally:
    counts: Counter = field(default_factory=Counter)
    disagreements: list = field(default_factory=list)

    def add(self, other):
        self.counts.update(other.counts)
        self.disagreements += other.disagreements

    def functions_with(self, *kinds):
        return len({it["function"] for it in self.disagreements if it["kind"] in kinds})


class Judge:
    def __init__(self, batch):
        self.batch, self.plain, self.tally = batch, batch.plain, Tally()
        self.counts = self.tally.counts
        self.counts["functions"] = len(batch.functions)

    def disagree(self, kind, name, line, detail):
        """The line is the module's, and is shown with the detail."""
        place = f"\nat: {self.plain.lines[line - 1].strip()}" if line else ""
        source = self.plain.sources[name]
        self.tally.disagreements.append(
            {"kind": kind, "function": name, "detail": detail + place, "source": source}
        )


class WarningJudge(Judge):
    def run(self):
        report = self.batch.check()
        self.opaque = {it.name for it in self.batch.functions if not it.is_exact}
        self.counts["functions_opaque_on_purpose"] = len(self.opaque)
        self.counts["matches_reaching_z3"] = report["stats"]["matches_reaching_z3"]
        self.gaps, self.dead = {}, {}
        for warning in (it for match in report["matches"] for it in match["warnings"]):
            line = warning["span"]["line"]
            if warning["kind"] == "incomplete":
                self.gaps[line] = warning
            elif warning["kind"] in ("redundant", "inaccessible"):
                self.dead[line] = warning["kind"]
            else:
                self.gaps[line] = warning
                self.disagree(UNCHECKED, self.plain.matches[line][0], line, warning["message"])
        self.deletions = self.plan_deletions()
        self.events = self.batch.execute(*self.counterexamples(), self.deletions)
        self.judge_matches()
        self.judge_clauses()
        self.judge_deletions()
        return self.tally

    def counterexample(self, line):
        found = self.gaps.get(line, {}).get("counterexample")
        return found["input"] if found and found["confirmed"] else None

    def counterexamples(self):
        calls, witnesses = {}, {}
        for line in filter(self.counterexample, self.gaps):
            match = self.plain.matches[line][1]
            if not match.is_equation:
                if match.is_watched and match.scope.covers(self.counterexample(line)):
                    witnesses[match.mark] = self.counterexample(line)
            elif match.head.endswith("§"):
                calls[f"line{line}"] = self.counterexample(line)
        return calls, witnesses

    def plan_deletions(self):
        """The first variant lacks the redundant clauses, and a second the inaccessible ones too."""
        marks = defaultdict(lambda: defaultdict(set))
        for line, kind in self.dead.items():
            name, _, rhs = self.plain.rhss[line]
            marks[name][kind].add(rhs.mark)
        return {
            name: [it["redundant"]]
            + [it["redundant"] | it["inaccessible"]] * bool(it["inaccessible"])
            for name, it in marks.items()
        }

    def is_decided_by_running(self, name, match):
        """Inside a dead clause, the plugin rightly checks a match as if it could be reached."""
        is_reached = match.is_equation or ("Ran", match.mark) in self.events[name]
        return match.is_swept and is_reached and name not in self.opaque

    def judge_matches(self):
        partial, shown = set(), set()
        for line, (name, match) in self.plain.matches.items():
            failing = self.events[name].get(("Ended", "Unmatched", match.mark))
            decided = self.is_decided_by_running(name, match)
            self.counts["matches"] += 1
            if failing and line not in self.gaps:
                self.disagree(UNSOUND, name, line, f"no warning, but this fails: {failing}")
            elif decided and not failing and line in self.gaps:
                self.disagree(IMPRECISE, name, line, f"never fails: {self.gaps[line]['message']}")
            if not match.is_watched:
                continue
            if failing:
                partial.add(name)
            if self.counterexample(line):
                if self.judge_counterexample(name, line, match) and failing:
                    shown.add(name)
            elif failing and line in self.gaps and name not in self.opaque:
                self.disagree(NO_EXAMPLE, name, line, f"{failing}: {self.gaps[line]['message']}")
        partial, shown = partial - self.opaque, shown - self.opaque
        self.counts.update(partial=len(partial), partial_with_counterexample=len(shown))

    def judge_counterexample(self, name, line, match):
        failure = ("Unmatched", match.mark)
        if match.is_equation:
            outcomes = {it[1:] for it in self.events[f"line{line}"] if it[0] == "Ended"}
        elif not match.scope.covers(self.counterexample(line)):
            self.counts["counterexamples_out_of_scope"] += 1
            self.disagree(NO_EXAMPLE, name, line, f"{self.counterexample(line)} is not in scope")
            return False
        else:
            # A variable that it does not name may be ⊥, but no clause may be chosen.
            witnessed = (it for it in self.events[name] if it[:2] == ("Witnessed", match.mark))
            outcomes = {it[2:] for it in witnessed} - {("Bottom",)}
            if ("Ran", match.mark) not in self.events[name]:
                self.counts["counterexamples_in_dead_code"] += 1
                return False
        crashes = outcomes == {failure}
        self.counts.update(counterexamples=1, counterexamples_that_crash=int(crashes))
        if not crashes:
            detail = f"{self.counterexample(line)} gives {sorted(outcomes)}, not {failure}"
            self.disagree(WRONG_EXAMPLE, name, line, detail)
        return crashes

    def judge_clauses(self):
        self.counts.update(self.dead.values())
        for line, (name, match, rhs) in self.plain.rhss.items():
            running = self.events[name].get(("Ran", rhs.mark))
            self.counts["clauses"] += 1
            if running and line in self.dead:
                self.disagree(UNSOUND, name, line, f"called {self.dead[line]}, but runs: {running}")
            elif not running and line not in self.dead and self.is_decided_by_running(name, match):
                self.disagree(IMPRECISE, name, line, "never runs, and has no warning")

    def judge_deletions(self):
        for name, variants in self.deletions.items():
            if changed := self.events[name].get(("Differs", 1)):
                lines = [at for at, it in self.plain.rhss.items() if it[2].mark in variants[0]]
                detail = f"deleting the redundant clauses changes {changed}. The first is"
                self.disagree(UNSOUND, name, lines[0], detail)
            # Inaccessible means that it can diverge. A later clause may do so in its place.
            self.counts["functions_with_inaccessible"] += len(variants) - 1
            self.counts["changed_by_deleting_inaccessible"] += ("Differs", 2) in self.events[name]


class AuditJudge(Judge):
    def run(self):
        obligations = {}
        for it in self.batch.check("audit")["obligations"]:
            line, column = it["span"]["line"], it["span"]["column"]
            if it["subject"] == "incomplete match":
                obligations["Unmatched", self.plain.matches[line][1].mark] = it
            # A call of a helper that always throws is a place too, and is judged within it.
            elif not HELPER.fullmatch(it["subject"]):
                obligations["Site", self.plain.sites[line, column][1]] = it
        failing = {key: it for key, it in obligations.items() if it["verdict"] == "fails"}
        calls = {str(key[1]): it["counterexample"]["input"] for key, it in failing.items()}
        self.events = self.batch.execute(calls, {}, {})
        places = [(at, it[0], ("Unmatched", it[1].mark)) for at, it in self.plain.matches.items()]
        places += [(at[0], it[0], ("Site", it[1])) for at, it in self.plain.sites.items()]
        for line, name, crash in places:
            self.judge_place(name, line, crash, obligations.get(crash))
        return self.tally

    def judge_place(self, name, line, crash, obligation):
        crashing = self.events[name].get(("Ended", *crash))
        if not obligation:
            if crashing:
                self.disagree(UNSOUND, name, line, f"no obligation, but crashes: {crashing}")
            return
        verdict = obligation["verdict"]
        subject = f"{obligation['subject']} in column {obligation['span']['column']}"
        self.counts.update(["obligations", verdict])
        self.counts["never_crash"] += not crashing
        if verdict == "safe" and crashing:
            self.disagree(UNSOUND, name, line, f"{subject} is called safe, but {crashing} crashes")
        if (obligation["obstacle"] or "").startswith(UNCHECKED):
            self.disagree(UNCHECKED, name, line, f"{subject} is {obligation['obstacle']}")
        if verdict == "fails":
            call = obligation["counterexample"]["input"]
            self.judge_counterexample(name, line, crash, f"{subject}: {call}")

    def judge_counterexample(self, name, line, crash, claim):
        """The verdict holds given that the place is evaluated, and another may crash first."""
        events = self.events[str(crash[1])]
        (outcome,) = (it[1:] for it in events if it[0] == "Ended")
        if outcome == crash:
            self.counts["counterexamples_that_crash"] += 1
        elif outcome[0] in ("Site", "Unmatched"):
            self.counts["counterexamples_that_crash_elsewhere"] += 1
        elif self.was_evaluated(line, crash, events):
            self.disagree(WRONG_EXAMPLE, name, line, f"{claim} gives {outcome[0]}")
        else:
            self.counts["counterexamples_not_evaluated"] += 1
            self.disagree(NOT_EVALUATED, name, line, f"{claim} does not evaluate the place")

    def was_evaluated(self, line, crash, events):
        marks = [crash[1]]
        if crash[0] == "Unmatched":
            marks += [rhs.mark for it in self.plain.matches[line][1].clauses for rhs in it.rhss]
        return any(("Ran", mark) in events for mark in marks)
