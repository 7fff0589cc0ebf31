"""The boundary values of each type, as source text."""

BOTTOM = 'error "bottom"'
SIGNED = {"Int8": 8, "Int16": 16, "Int32": 32, "Int64": 64, "Int": 64}
UNSIGNED = {name.replace("Int", "Word"): bits for name, bits in SIGNED.items()}
WIDTHS = {**SIGNED, **UNSIGNED}
FIXED = list(WIDTHS)
INTEGRAL = [*FIXED, "Integer", "Natural"]
FLOATING = ["Float", "Double"]
NUMBERS = INTEGRAL + FLOATING

SPECIAL_FLOATS = ["0 / 0", "1 / 0", "-1 / 0", "0.0", "-0.0", "1.0", "-2.5", "0.1", "3.0"]
# Both ends of each ASCII class, and their neighbours.
CODES = [0, 8, 9, 13, 14, 31, 32, 33, 47, 48, 55, 56, 57, 58, 64, 65, 70, 71, 90, 91, 96, 97]
CODES += [102, 103, 122, 123, 126, 127, 128, 159, 160, 170, 201, 233, 255, 256, 0xD800, 0x10FFFF]

VALUES = {
    **{
        name: [-top, 1 - top, -7, -1, 0, 1, 2, top - 1]
        for name, top in ((name, 2 ** (bits - 1)) for name, bits in SIGNED.items())
    },
    **{
        name: [0, 1, 2, 7, 2 ** (bits - 1), 2**bits - 2, 2**bits - 1]
        for name, bits in UNSIGNED.items()
    },
    "Integer": [-(2**64) - 1, -(2**63), -7, -1, 0, 1, 2, 2**63, 2**64 + 1],
    "Natural": [0, 1, 2, 7, 2**63, 2**64 + 1],
    "Float": SPECIAL_FLOATS + ["1.0e-45", "16777216.0", "3.4028235e38"],
    "Double": SPECIAL_FLOATS + ["5.0e-324", "9007199254740992.0", "1.7976931348623157e308"],
    "Char": [f"'\\{code}'" for code in CODES],
    "Index": [-65, -8, -1, 0, 1, 2, 7, 8, 15, 16, 31, 32, 63, 64, 65],
    "Position": [-1, 0, 1, 2, 3, 127, 128, 255, 256, 65536, 0x10FFFF, 0x110000, 2**32],
    "Bit": [0, 1],
    "Denominator": [1, 3, 10, 2**150, 2**1075],
    "Exponent": [-1075, -324, -101, -1, 0, 1, 101, 308, 1023],
    "Bool": ["False", "True"],
    "Ordering": ["LT", "EQ", "GT"],
    "Colour": ["Red", "Green", "Blue"],
    "Age": ["Age 0", "Age 255"],
    "Reading": ["Off", "Level 0", "Level 1", f"Level ({BOTTOM})", "Stuck True"],
    "String": ['""', '"a"', '"ab"', '"b"', f"'a' : {BOTTOM}"],
    "[Int]": ["[]", "[1]", "[1, 2]", "[2, 1, 0]", f"1 : {BOTTOM}", f"[{BOTTOM}]"],
    "[Double]": ["[]", "[0 / 0]", "[0.0]", "[-0.0, 1.0]"],
    "(Maybe Int)": ["Nothing", "Just 0", "Just 1", f"Just ({BOTTOM})"],
    "(Maybe Double)": ["Nothing", "Just (0 / 0)", "Just 0.0", "Just (-0.0)"],
    "(Either Int Bool)": ["Left 0", "Left 1", "Right True", f"Right ({BOTTOM})"],
    "(Int, Bool)": ["(0, True)", "(1, False)", f"(0, {BOTTOM})", f"({BOTTOM}, True)"],
    "(Double, Int)": ["(0 / 0, 0)", "(0.0, 1)", "(-0.0, 0)", "(1.0, 0)"],
}

# The values of each string type, by the qualifier under which its interface is imported.
STRINGS = {"Text": "Text.Text", "LazyText": "LazyText.Text"}
STRINGS |= {"Char8": "Bytes.ByteString", "LazyChar8": "LazyBytes.ByteString"}
WORDS = ['""', '"x"', '"xy"', '"y"', '"\\255z"', '"\\376"', '"\\55296"', '"\\65535"', '"\\65536"']
VALUES |= {ty: [f"{face}.pack {it}" for it in WORDS] for face, ty in STRINGS.items()}
KEYS = ["[]", "[1]", "[1, -1]", "[2, 0, 1, 0]"]
PAIRS = ["[]", "[(1, 5)]", "[(1, 5), (-1, 6)]", "[(0, 5), (2, 6), (0, 7)]", f"[(0, {BOTTOM})]"]
VALUES |= {
    "(Set.Set Int)": [f"Set.fromList {it}" for it in KEYS],
    "IntSet.IntSet": [f"IntSet.fromList {it}" for it in KEYS],
    "(Map.Map Int Int)": [f"Map.fromList {it}" for it in PAIRS],
    "(IntMap.IntMap Int)": [f"IntMap.fromList {it}" for it in PAIRS],
    "(Seq.Seq Int)": [f"Seq.fromList {it}" for it in [*KEYS, f"[{BOTTOM}, 1]"]],
    "(Set.Set String)": ["Set.empty", 'Set.fromList ["x", "", "yz", "y"]'],
    "(Set.Set Double)": ["Set.empty", "Set.singleton (0 / 0)", "Set.fromList [1, 0 / 0, 0]"],
    "(NonEmpty Int)": ["1 :| []", "1 :| [2, 3]", f"{BOTTOM} :| []", f"1 :| {BOTTOM}"],
    "[(Int, Int)]": [*PAIRS, f"[({BOTTOM}, 1)]", f"[{BOTTOM}]", f"(0, 0) : {BOTTOM}"],
    "[Word8]": ["[]", "[0, 255]", f"[1, {BOTTOM}]", f"1 : {BOTTOM}"],
    "[Bool]": ["[]", "[True]", "[True, False]", f"False : {BOTTOM}", f"[True, {BOTTOM}]"],
    "Rational": ["0", "1", "-1", "0.5", "-2 / 3", "7 % 2", "1e30"],
    "(Ratio Int8)": ["0", "1", "-128", "0.5", "0.015625", "0.75", "100"],
    "Key": [-1, 0, 1, 2],
}
# Sets of values that are not types of their own.
SYNONYMS = {
    "Index": "Int",
    "Position": "Int",
    "Bit": "Int",
    "Key": "Int",
    "Denominator": "Integer",
    "Exponent": "Integer",
}


def haskell_type(name):
    return SYNONYMS.get(name, name)


def values(name):
    return [*VALUES[name], BOTTOM]


def source(value, name):
    return f"({value} :: {haskell_type(name)})"
