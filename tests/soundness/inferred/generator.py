"""Functions of a list `xs` and a number `n`, each with a match that GHC's checker finds incomplete.

Each choice leans towards what makes the match safe, and the rest of the time takes a near miss.
Nothing here knows which came out: running the function tells. A `§` stands for its number.
"""

import random
from dataclasses import dataclass, field

# Conditions on `xs`. Those of the first list hold only if it is not empty.
NOT_EMPTY = [
    "not (null xs)",
    "length xs > 0",
    "length xs >= 2",
    "xs /= []",
    "1 `elem` xs",
    "any even xs",
    "n > 0 && length xs == n",
    "isJust (listToMaybe xs)",
]
MAYBE_EMPTY = [
    "null xs",
    "length xs >= 0",
    "length xs /= 1",
    "xs /= [0]",
    "1 `notElem` xs",
    "all even xs",
    "length xs == n",
    "n > 0 || not (null xs)",
]
# Functions of a list. Those of the first list keep it from being empty.
KEEPING = ["map (+ 1)", "reverse", "sort", "nub", "(++ [n])", "scanl (+) n", "take 2", "id"]
LOSING = ["filter even", "drop 1", "take n", "takeWhile (> 0)", "dropWhile (> 0)", "delete 1"]
# For each monad: how to run it, statements that end it, and statements that do not.
MONADS = [
    (
        "{}",
        ["exitFailure", "throwIO Overflow", 'fail "no"'],
        ["pure ()", "void (pure (exitFailure :: IO ()))"],
    ),
    ("pure (fromMaybe 0 ({}))", ["Nothing", "mzero"], ["Just ()", "mzero <|> pure ()"]),
    ("pure (either id id ({}))", ["Left 0"], ["Right ()"]),
    ("pure (sum ({} :: [Int]))", ["[]"], ["[(), ()]"]),
    ("pure (Strict.evalState ({}) ())", ['error "no"'], ["Strict.put ()"]),
    ("Strict.evalStateT ({}) ()", ["lift exitFailure"], ["lift (pure ())"]),
    ("either id id <$> runExceptT ({})", ["throwE 0"], ["throwE () `catchE` pure"]),
    ("pure (runIdentity ({}))", [], ['error "no"']),
    ("pure (Lazy.evalState ({}) ())", [], ['error "no"']),
]


@dataclass
class Function:
    name: str
    kind: str
    lines: list = field(default_factory=list)
    # Its part of the module that the functions import.
    library: list = field(default_factory=list)


class Writer:
    def __init__(self, seed, index):
        self.random = random.Random(f"{seed}/{index}")
        self.library = []

    def pick(self, *choices):
        return self.random.choice(choices)

    def lean(self, safe, near):
        return self.random.choice(safe if safe and self.random.random() < 0.8 else near)

    def condition(self):
        own = self.lean(NOT_EMPTY, MAYBE_EMPTY)
        return self.lean([own, own, f"n /= 2 && ({own})"], [f"n == 2 || ({own})", own])

    def changed(self, operand):
        for _ in range(self.pick(0, 0, 1, 1, 2)):
            operand = f"({self.lean(KEEPING, LOSING)} {operand})"
        return operand

    def cons(self):
        return self.lean(["y : _", "(y : _)", "y : _"], ["[y]", "_ : y : _", "y@0 : _"])

    def using(self, subject, indent):
        """An expression that takes a list apart, with its match at the start of a line."""
        pattern, margin = self.cons(), "\n" + " " * indent
        return margin + self.pick(
            f"let {pattern} = {subject} in y",
            f"let !({pattern}) = {subject} in y",
            f"case {subject} of {{ {pattern} -> y }}",
            f"(\\({pattern}) -> y) {subject}",
        )

    def recursive_result(self):
        base = self.lean(["[0]", "[0, 1]", "replicate 2 0"], ["[]", "filter odd [0]"])
        rest = self.pick("g§ vs", "g§ (drop 1 vs)", "h§ vs")
        step = self.lean([f"v : {rest}", rest, f"{rest} ++ [v]"], [f"drop v ({rest})", "vs"])
        other = self.lean(["[v]", rest, f"map (+ v) ({rest})"], ["[]", f"filter odd ({rest})"])
        lines = ["g§, h§ :: [Int] -> [Int]", f"h§ vs = {self.lean(['g§ vs'], ['drop 1 (g§ vs)'])}"]
        lines.append(f"g§ [] = {base}")
        if self.pick(True, False):
            lines += ["g§ (v : vs) = v + y : later where", f"  later@({self.cons()}) = {rest}"]
            return lines + ["f§ xs n = pure (sum (g§ xs))"]
        lines.append(f"g§ (v : vs) | v > 0 = {step} | otherwise = {other}")
        return lines + [f"f§ xs n = pure $ {self.using(self.changed('(g§ xs)'), 2)}"]

    def helper_of_lists(self):
        recursion = self.lean(
            ["g§ vs", "g§ (reverse vs)"], ["g§ (drop 1 vs)", "g§ (filter odd vs)"]
        )
        clauses = self.lean(
            [["g§ [v] = v", f"g§ (v : vs) = v + {recursion}"], ["g§ (v : _) = v"]],
            [[f"g§ (v : vs) = v + {recursion}"], ["g§ [v] = v", "g§ [_, v] = v"]],
        )
        guarded = f"(if {self.condition()} then {{}} else 0)"
        calls = [
            guarded.format(f"g§ {self.changed('xs')}"),
            guarded.format(f"(g§ . {self.lean(KEEPING, LOSING)}) xs"),
            f"g§ {self.changed('(n : xs)')}",
            f"sum (map g§ ({self.lean(['group xs'], ['tails xs', 'inits xs'])}))",
            f"sum [g§ ys | ys <- tails xs, {self.lean(['not (null ys)'], ['not (null xs)'])}]",
        ]
        return "[Int]", clauses, calls, "xs"

    def helper_of_numbers(self):
        step = self.lean(["1"], ["2"])
        clauses = self.pick(
            ["g§ 0 = 0", "g§ 1 = 1"], ["g§ 0 = 0", f"g§ k | k > 0 = 1 + g§ (k - {step})"]
        )
        arguments = ["(n `mod` 2)", "(fromEnum (null xs))", "(max 0 (min 1 n))"]
        misses = ["(n `rem` 2)", "(n `mod` 3)", "(min 1 n)", "(length xs - 1)"]
        test = self.lean(["n == 0 || n == 1", "n >= 0 && n < 2"], ["n < 2", "n >= 0"])
        calls = [f"g§ {self.lean(arguments, misses)}", f"(if {test} then g§ n else 0)"]
        return "Int", clauses, calls, "n"

    def helper_of_options(self):
        wanted = self.lean(["isJust"], ["isNothing", "(/= Just 0)"])
        found = "(find (> n) xs)"
        calls = [
            f"(if {wanted} {found} then g§ {found} else 0)",
            f"sum (map g§ (filter {wanted} (map listToMaybe (tails xs))))",
            f"g§ ({found} <|> {self.lean(['Just 0'], ['listToMaybe xs'])})",
        ]
        return "Maybe Int", ["g§ (Just v) = v"], calls, found

    def helper(self):
        forms = self.helper_of_lists, self.helper_of_numbers, self.helper_of_options
        parameter, clauses, calls, anything = self.pick(forms[0], *forms)()
        body = " + ".join(self.random.sample(calls, self.pick(1, 1, 2)))
        signature = [f"g§ :: {parameter} -> Int"] * self.pick(0, 1, 1)
        if self.pick(True, False):
            return [f"f§ xs n = pure ({body}) where"] + [f"  {it}" for it in signature + clauses]
        # Ways by which a top-level helper gets a caller that is easy to overlook.
        instance = [f"newtype T§ = T§ ({parameter})", "instance Show T§ where"]
        instance.append("  show (T§ v) = show (g§ v)")
        synonym = [f"pattern P§ :: Int -> {parameter}", "pattern P§ v <- (g§ -> v)"]
        hidden = [
            (instance, f"length (show (T§ {anything}))"),
            (synonym, f"(case {anything} of {{ P§ v -> v; _ -> 0 }})"),
            (["t§ = [g§]"], f"sum [t {anything} | t <- t§]"),
            (["(t§, _) = (g§, ())"], f"t§ {anything}"),
            (["t§ = Map.singleton () g§"], f"maybe 0 ($ {anything}) (Map.lookup () t§)"),
        ]
        declarations, call = self.lean([([], "0")], hidden)
        caller = ["h§ :: [Int] -> Int -> Int", f"h§ xs n = {body}"]
        own = self.pick(f"f§ xs n = pure ({call} + {body})", f"f§ xs n = pure ({call} + h§ xs n)")
        return signature + clauses + declarations + caller * ("h§" in own) + [own]

    def early_exit(self):
        running, ending, continuing = self.pick(MONADS[0], *MONADS)
        stop, test = self.lean(ending, continuing), self.condition()
        statement = self.pick(
            f"unless ({test}) ({stop})",
            f"when (not ({test})) ({stop})",
            f"if {test} then pure () else {stop}",
        )
        use = f"pure $! {self.using(self.changed('xs'), 6)}"
        if self.pick(True, False):
            use = f"let {self.cons()} = {self.changed('xs')}\n    pure y"
        between = self.pick([], ["k <- pure n"], ["let k = n"])
        unused = f"pure () `asTypeOf` ({statement})"
        body = [f"    {it}" for it in [self.lean([statement], [unused, statement]), *between, use]]
        return [f"f§ xs n = {running.format('act')} where", "  act = do", *body]

    def marker(self):
        marker = self.pick("1", "0", "n")
        other = self.lean([marker], ["2"])
        subject, test = self.lean(
            [
                ("xs", f"{other} `elem` xs"),
                ("xs", f"any (== {other}) xs"),
                (f"(xs ++ [{other}])", "n < 3"),
                (f"[3, {other}, 4]", "n < 3"),
            ],
            [("xs", f"{other} `notElem` xs"), ("(drop 1 xs)", f"{other} `elem` xs")],
        )
        binding = self.lean(
            [
                f"(_, y : _) = break (== {marker}) {subject}",
                f"(_, y : _) = span (/= {marker}) {subject}",
                f"y : _ = dropWhile (/= {marker}) {subject}",
                f"y : _ = filter (== {marker}) {subject}",
            ],
            [
                f"(y : _, _) = break (== {marker}) {subject}",
                f"(_, _ : y : _) = break (== {marker}) {subject}",
                f"(_, y : _) = span (== {marker}) {subject}",
            ],
        )
        return [f"f§ xs n | {test} = pure y | otherwise = pure 0 where", f"  {binding}"]

    def imported(self):
        result = self.changed(self.lean(["(n : xs)", "[n]"], ["xs"]))
        match self.pick("synonym", "view", "function", "predicate"):
            case "synonym":
                fields = self.lean(["(v, _)", "(v, ~(_ : _))"], ["(v, _ : _)", "(v@0, _)"])
                self.library = ["pattern P§ :: Int -> (Int, [Int])", f"pattern P§ v <- {fields}"]
                return ["f§ xs n = pure (g§ (n, xs))", "g§ (P§ v) = v"]
            case "view":
                self.library = [
                    "pattern P§ :: Int -> ([Int], Int)",
                    "pattern P§ v <- (l§ -> v : _)",
                ]
                self.library += ["l§ :: ([Int], Int) -> [Int]", f"l§ (xs, n) = {result}"]
                return ["f§ xs n = pure $", "  case (xs, n) of P§ v -> v"]
            case "function":
                self.library = ["l§ :: [Int] -> Int -> [Int]", f"l§ xs n = {result}"]
                return [f"f§ xs n = pure $ {self.using('(l§ xs n)', 2)}"]
        self.library = ["l§ :: [Int] -> Int -> Bool", f"l§ xs n = {self.condition()}"]
        return [f"f§ xs n = pure $ if not (l§ xs n) then 0 else {self.using('xs', 2)}"]


KINDS = ["recursive_result", "helper", "helper", "early_exit", "marker", "imported"]


def generate(seed, index):
    writer, kind = Writer(seed, index), KINDS[index % len(KINDS)]
    lines = ["f§ :: [Int] -> Int -> IO Int", *getattr(writer, kind)()]

    def numbered(texts):
        return "\n".join(texts).replace("§", str(index)).splitlines()

    return Function(f"f{index}", kind.replace("_", " "), numbered(lines), numbered(writer.library))
