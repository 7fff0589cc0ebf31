"""The types that generated functions take. Small.hs and Driver.hs are the Haskell side."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Type:
    name: str
    # How many values the driver tries, ⊥ included.
    size: int
    # Each is a template with a {} for each field, and the fields' types. None is the type itself.
    constructors: tuple = ()
    # The numbers at which behaviour changes. Empty unless it is a number type.
    edges: tuple = ()
    # Functions that take a field out: a name, the field's type, and a test that makes it safe.
    selectors: tuple = ()
    # False if it is only matched, and so never bound to a variable.
    is_comparable: bool = True

    @property
    def is_list(self):
        return self.name.startswith("[")

    @property
    def element(self):
        return self.constructors[1][1][0]


def enumeration(name, *constructors):
    return Type(name, len(constructors) + 1, tuple((it, ()) for it in constructors))


def maybe(item):
    constructors = (("Nothing", ()), ("(Just {})", (item,)))
    selectors = (("fromJust", item, "isJust {}"),)
    return Type(f"(Maybe {item.name})", item.size + 2, constructors, selectors=selectors)


def pair(left, right):
    return Type(
        f"({left.name}, {right.name})",
        left.size * right.size + 1,
        (("({}, {})", (left, right)),),
        selectors=(("fst", left, None), ("snd", right, None)),
    )


def unboxed_pair(left, right):
    name = f"(# {left.name}, {right.name} #)"
    return Type(name, 0, (("(# {}, {} #)", (left, right)),), is_comparable=False)


def list_of(item, size):
    selectors = (("head", item, "not (null {})"), ("last", item, "{} /= []"))
    constructors = (("[]", ()), ("({} : {})", (item, None)), ("[{}]", (item,)))
    return Type(f"[{item.name}]", size, constructors, selectors=selectors)


INT8 = Type("Int8", 257, edges=(-128, -127, -1, 0, 1, 126, 127))
WORD8 = Type("Word8", 257, edges=(0, 1, 127, 128, 254, 255))
# Arguments are only converted to these.
WIDE = [Type(name, 0, edges=(-129, -128, -1, 0, 127, 255, 256)) for name in ("Int", "Integer")]
WIDE.append(Type("Word16", 0, edges=(0, 127, 255, 256, 65408, 65535)))
INT = WIDE[0]
BOOL = enumeration("Bool", "False", "True")
COLOUR = enumeration("Colour", "Red", "Green", "Blue")
AGE = Type("Age", 257, (("(Age {})", (WORD8,)),), selectors=(("years", WORD8, None),))
MARK = Type(
    "Mark",
    14,
    (("Blank", ()), ("(Flag {} {})", (BOOL, COLOUR)), ("(Dot {})", (COLOUR,))),
    selectors=(("tint", COLOUR, "{} /= Blank"), ("raised", BOOL, "{} == Flag True Red")),
)
READING = Type(
    "Reading",
    261,
    (("Off", ()), ("(Level {})", (INT8,)), ("(Stuck {})", (BOOL,))),
    selectors=(("level", INT8, "({0} > Off && {0} < Stuck False)"),),
)
EITHER = Type("(Either Bool Colour)", 8, (("(Left {})", (BOOL,)), ("(Right {})", (COLOUR,))))
TAG = Type("(Tag Bool)", 3, (("IsBool", ()), ("IsAny", ()), ("Truth", ())), is_comparable=False)
SOME = Type(
    "Some",
    269,
    (
        ("(Some IsBool {})", (BOOL,)),
        ("(Some Truth {})", (BOOL,)),
        ("(Some IsColour {})", (COLOUR,)),
        ("(Some IsByte {})", (INT8,)),
        ("(Some IsAny _)", ()),
        ("(Some _ !_)", ()),
    ),
    is_comparable=False,
)
SLOT = Type(
    "(Slot Bool)",
    10,
    (("(Tagged {} {})", (TAG, COLOUR)),) * 3
    + tuple((it, ()) for it in ("(Vacant _)", "(Lazy _)", "(Lazy !_)")),
    is_comparable=False,
)

ARGUMENTS = [INT8] * 6 + [WORD8] * 5 + [BOOL, COLOUR] * 3 + [AGE, MARK, READING, EITHER]
ARGUMENTS += [maybe(it) for it in (INT8, WORD8, BOOL, COLOUR, maybe(BOOL))]
ARGUMENTS += [pair(BOOL, COLOUR), pair(INT8, BOOL), list_of(BOOL, 242)]
ARGUMENTS += [TAG, SOME, SOME, SLOT]
AUDIT_ARGUMENTS = ARGUMENTS + [list_of(INT8, 170)] * 8 + [maybe(INT8), READING] * 2
