"""Writes a transaction program from a seed.

Each variable gets a level, and the program is built to obey a simple security type system, which shares nothing with
the checker. Most programs then break one rule, once: a slip. With only one, no other finding can mask a missed leak.
"""

import random
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import idioms

ANYONE, STAFF, DOCTORS = LEVELS = range(3)
TABLES = (("notices",), ("wards", "visits"), ("doses", "tests"))
OUTPUTS = ("show_anyone", "show_staff", "show_doctors")
SLIP_SHARE = 0.68
SLIP_WEIGHTS = {
    "idiom": 14,  # A secret enters an idiom,
    "flow": 2,  # or an initialiser, argument or result,
    "branch": 5,  # or decides a branch or a loop,
    "exit": 3,  # or a jump,
    "key": 2,  # or picks a row,
    "stored": 1,  # or is stored,
    "shown": 1,  # or is shown.
    "target": 2,  # A place is written that is less secret than the value or the branch.
    "alias": 2,  # A reference or pointer is bound to such a place.
    "order": 1,  # An access goes back a stage.
    "rollback": 6,  # A write comes before a throw that is more secret.
    "dropped": 2,  # So does a deferred output.
    "repeated": 2,  # An output comes before a stage that is more secret.
    "kept": 3,  # So does a write to a variable that outlives the attempt.
}
STATEMENTS = 8
MAX_DEPTH = 4


@dataclass(frozen=True)
class Place:
    text: str
    level: int
    writable: bool = True
    outlives_attempt: bool = False


@dataclass(frozen=True)
class Exit:
    """A jump, which data up to `level` may decide. $v in its text is a value of that level."""

    text: str
    level: int


@dataclass(frozen=True)
class Stage:
    level: int
    last: int  # The level of the transaction's last stage, which can make the whole body run again.
    abort: int  # The level of what decides whether it commits.


@dataclass(frozen=True)
class Scope:
    places: tuple[Place, ...]
    pc: int = ANYONE
    depth: int = 0
    exits: tuple[Exit, ...] = ()
    stage: Stage | None = None

    def declare(self, *places: Place) -> "Scope":
        return replace(self, places=self.places + places)

    def allow(self, level: int, *jumps: str) -> "Scope":
        kept = tuple(each for each in self.exits if each.text not in jumps)
        return replace(self, exits=kept + tuple(Exit(jump, level) for jump in jumps))

    def in_callee(self) -> "Scope":
        return replace(self, exits=tuple(each for each in self.exits if each.text.startswith("throw")))


@dataclass(frozen=True)
class Program:
    seed: int
    slip: str | None
    text: str


SIGNATURE = "void run(const Clinic& db, int in0, int in1 SLUICE_READERS(Staff), int in2 SLUICE_READERS(Doctors))"
PLAIN_HOLES = {"$d": "d", "$e": "e", "$v": "(in0 + 1)", "$c": "(in0 > 3)", "$k": "(in0 & 3)", "$n": "in2", "$b": ""}
INPUTS = Scope(tuple(Place(f"in{level}", level, writable=False) for level in LEVELS))


def throw(kind: str) -> str:
    return "throw " + kind + "{{$v}};"


class Writer:
    def __init__(self, seed: int, slip: tuple[str, int] | None) -> None:
        self.random = random.Random(seed)
        self.slip = slip
        self.chances: Counter[str] = Counter()
        self.functions: list[str] = []
        self.names = 0
        self.budget = 0
        self.slipped = False

    def slips(self, rule: str) -> bool:
        self.chances[rule] += 1
        now = self.slip == (rule, self.chances[rule])
        self.slipped |= now
        return now

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def name(self, prefix: str = "v") -> str:
        self.names += 1
        return f"{prefix}{self.names}"

    def level_from(self, lowest: int) -> int:
        return lowest if self.chance(0.35) else self.random.randint(lowest, DOCTORS)

    # Expressions. They have no side effect, so the order of evaluation never matters.

    def operand(self, scope: Scope, lowest: int, highest: int) -> str:
        texts = [place.text for place in scope.places if lowest <= place.level <= highest]
        return self.random.choice(texts + texts[-2:]) if texts else str(self.random.randrange(8))

    def value(self, scope: Scope, level: int, rule: str = "flow") -> str:
        if level < DOCTORS and self.slips(rule):
            main = self.operand(scope, level + 1, DOCTORS)
        else:
            main = self.operand(scope, level, level)
        other = self.operand(scope, ANYONE, level)
        form = self.random.choice(["{0}", "{0}", "({0} + {1})", "({1} - {0})", "({0} ^ 5)", "({0} & 2 ? {1} : 3)"])
        return form.format(main, other if other != main else self.random.randrange(1, 8))

    def condition(self, scope: Scope, level: int, rule: str = "flow") -> str:
        form = self.random.choice(["(({} & 1) != 0)", "(({} & 2) == 0)", "({} % 3 != 0)", "({} > 2)"])
        return form.format(self.value(scope, level, rule))

    def key(self, scope: Scope, level: int, rule: str = "key") -> str:
        return f"({self.value(scope, level, rule)} & 3)"

    def target(self, scope: Scope, level: int, rule: str = "target") -> str:
        """A place of this level. Every scope has one for each level."""
        writable = [place for place in scope.places if place.writable]
        if level > ANYONE and self.slips(rule):
            return self.random.choice([place for place in writable if place.level < level]).text
        places = [place for place in writable if place.level == level]
        if scope.stage and level < scope.stage.last:
            kept = [place for place in places if place.outlives_attempt]
            places = kept if kept and self.slips("kept") else [place for place in places if place not in kept]
        return self.random.choice(places).text

    # Statements.

    def fill(self, idiom: str, scope: Scope, level: int, rule: str = "flow", jumps: tuple[str, ...] = ()) -> str:
        inner = replace(scope, pc=level).allow(level, *jumps)
        places = {hole: self.target(scope, level) for hole in ("$d", "$e") if hole in idiom}
        holes: dict[str, Callable[[], str]] = {
            "$d": lambda: places["$d"],
            "$e": lambda: places["$e"],
            "$v": lambda: self.value(scope, level, rule),
            "$c": lambda: self.condition(scope, level, rule),
            "$k": lambda: self.key(scope, level, rule),
            "$n": lambda: self.operand(scope, DOCTORS, DOCTORS),
            "$b": lambda: self.block(inner),
            "$t": lambda: self.block(replace(inner, exits=())),
            "$l": lambda: self.block(inner.in_callee()),
        }
        return re.sub(r"\$\w", lambda hole: holes[hole.group()](), idiom.replace("@", self.name("")))

    def block(self, scope: Scope) -> str:
        return self.statements(replace(scope, depth=scope.depth + 1), self.random.randint(1, 2))[0]

    def statements(self, scope: Scope, count: int) -> tuple[str, Scope]:
        text = "\n"
        for _ in range(count):
            self.budget -= 1
            slipped_before = self.slipped
            if self.chance(0.15):
                line, scope = self.declaration(scope)
            else:
                line = self.statement(scope)
            text += line + "\n"
            # Left alone, most leaked values would be overwritten before anyone saw them.
            if self.slipped and not slipped_before and self.chance(0.7):
                text += self.reveal(scope) + "\n"
        return text, scope

    def reveal(self, scope: Scope) -> str:
        """Shows each level a digest of its variables, where the rules allow."""
        text = ""
        for level in LEVELS[max(scope.pc, scope.stage.abort if scope.stage else ANYONE) :]:
            places = [place.text for place in scope.places if place.level == level and place.writable]
            digest = " + ".join(f"{2 * i + 1} * {place}" for i, place in enumerate(places))
            show = OUTPUTS[level]
            text += f"defer(tx, [t = {digest}] {{ {show}(t); }}); " if scope.stage else f"{show}({digest}); "
        return text

    def statement(self, scope: Scope) -> str:
        kinds: list[tuple[Callable[[Scope], str], int]] = [(self.flow, 6), (self.output, 1)]
        if scope.stage:
            kinds += [(self.access, 7 if scope.pc <= scope.stage.level else 0), (self.deferred, 1)]
            kinds += [(self.nested, 1 if scope.depth < MAX_DEPTH else 0)]
        if any(each.level >= scope.pc for each in scope.exits):
            kinds += [(self.jump, 3)]
        if self.budget > 0 and scope.depth < MAX_DEPTH:
            kinds += [(self.branch, 4), (self.loop, 2), (self.handler, 2), (self.call, 2)]
            kinds += [(self.transaction, 0 if scope.stage else 2)]
        return self.random.choices([kind for kind, _ in kinds], [weight for _, weight in kinds])[0](scope)

    def declaration(self, scope: Scope) -> tuple[str, Scope]:
        name, level, other = self.name(), self.level_from(scope.pc), self.level_from(scope.pc)
        kind = self.random.randrange(5)
        if kind == 0:
            text = f"Record {name}{{{self.value(scope, level)}, {self.value(scope, other)}}};"
            return text, scope.declare(Place(f"{name}.first", level), Place(f"{name}.second", other))
        if kind == 1:
            text = f"std::vector<int> {name}(2, {self.value(scope, level)});"
            return text, scope.declare(Place(f"{name}[0]", level), Place(f"{name}.back()", level))
        first = self.target(scope, level, "alias")
        if kind == 2:
            return f"int& {name} = {first};", scope.declare(Place(name, level))
        text = f"int* {name} = &{first}; if ({self.condition(scope, level)}) {name} = &{self.target(scope, level)};"
        return text, scope.declare(Place(f"(*{name})", level))

    def locals(self, scope: Scope) -> tuple[str, Scope]:
        places = [Place(self.name(), level) for level in LEVELS]
        return " ".join(f"int {p.text} = {self.value(scope, p.level)};" for p in places), scope.declare(*places)

    def flow(self, scope: Scope) -> str:
        # The library's templates cost the most to check and to compile.
        idiom = self.random.choice(idioms.LIBRARY if self.chance(0.15) else idioms.LANGUAGE)
        return "{ " + self.fill(idiom, scope, self.level_from(scope.pc), "idiom") + " }"

    def nested(self, scope: Scope) -> str:
        return self.fill(self.random.choice(idioms.NESTED), scope, self.level_from(scope.pc), "branch")

    def branch(self, scope: Scope) -> str:
        return "{ " + self.fill(self.random.choice(idioms.CONTROL), scope, self.level_from(scope.pc), "branch") + " }"

    def loop(self, scope: Scope) -> str:
        # A bound that the body could raise would still be at most 3, so every loop ends.
        idiom = self.random.choice(idioms.LOOPS)
        return "{ " + self.fill(idiom, scope, self.level_from(scope.pc), "branch", ("break;", "continue;")) + " }"

    def jump(self, scope: Scope) -> str:
        chosen = self.random.choice([each for each in scope.exits if each.level >= scope.pc])
        return self.fill("if ($c) " + chosen.text, scope, chosen.level, "exit")

    def catch(self, scope: Scope, kind: str) -> str:
        name = self.name()
        return f"catch (const {kind}& {name}) {{ {self.block(scope.declare(Place(name + '.code', scope.pc, False)))} }}"

    def handler(self, scope: Scope) -> str:
        scope = replace(scope, pc=self.level_from(scope.pc))
        kind = self.random.choice(["Refusal", "Shortage", "Fault"])
        thrown = ["Refusal", "Shortage"] if kind == "Fault" else [kind]
        inner = scope.allow(scope.pc, *map(throw, thrown))
        return f"try {{ {self.block(inner)} {self.jump(inner)} {self.block(inner)} }} {self.catch(scope, kind)}"

    def call(self, scope: Scope) -> str:
        """Writes a function with value, reference and pointer parameters, and calls it once or twice."""
        name, pc = self.name("f"), self.level_from(scope.pc)
        result, by_reference, by_pointer = (self.level_from(pc) for _ in range(3))
        parameters = [Place(f"a{level}", level) for level in LEVELS]
        parameters += [Place("ref", by_reference), Place("(*out)", by_pointer)]
        inner = replace(scope.in_callee(), places=tuple(parameters), pc=pc).allow(pc, "return $v;")
        handles = ("const Clinic& db, Transaction& tx", "db, tx") if scope.stage else ("const Clinic& db", "db")
        body = f"{self.block(inner)} return {self.value(inner, result)};"
        self.functions.append(f"static int {name}({handles[0]}, int a0, int a1, int a2, int& ref, int* out) {{{body}}}")
        calls = []
        for _ in range(self.random.randint(1, 2)):
            arguments = [handles[1], *(self.value(scope, level) for level in LEVELS)]
            arguments += [self.target(scope, by_reference, "alias"), "&" + self.target(scope, by_pointer, "alias")]
            calls.append(f"{self.target(scope, result)} = {name}({', '.join(arguments)});")
        return "\n".join(calls)

    def output(self, scope: Scope) -> str:
        level = self.level_from(scope.pc)
        if scope.stage and level < scope.stage.last and not self.slips("repeated"):
            level = scope.stage.last
        return f"{OUTPUTS[level]}({self.value(scope, level, 'shown')});"

    def deferred(self, scope: Scope) -> str:
        assert scope.stage
        level = self.level_from(scope.pc)
        if level < scope.stage.abort and not self.slips("dropped"):
            level = scope.stage.abort
        effect = f"[t = {self.value(scope, level, 'shown')}] {{ if (t != 1) {OUTPUTS[level]}(t); }}"
        return f"tx.on_commit({effect});" if self.chance(0.05) else f"defer(tx, {effect});"

    def access(self, scope: Scope) -> str:
        assert scope.stage
        level = scope.stage.level
        if level > scope.pc and self.slips("order"):
            level -= 1
        table, key = "db." + self.random.choice(TABLES[level]), self.key(scope, level)
        if self.chance(0.55) and (level >= scope.stage.abort or self.slips("rollback")):
            stored = self.value(scope, level, "stored")
            forms = [f"{table}.put(tx, {key}, {stored});"] * 3
            forms += [f"$d = {table}.insert(tx, {key}, {stored});", f"$d = {table}.erase(tx, {key});"]
        else:
            forms = [f"$d = {table}.get(tx, {key}).value_or(0);"] * 3
            forms += [f"if (auto row = {table}.get(tx, {key})) $d += *row;"]
            forms += [f"for (const auto& row : {table}.scan(tx, {key})) $d += row.second;"]
        return self.fill(self.random.choice(forms), scope, self.level_from(level))

    def transaction(self, scope: Scope) -> str:
        levels = [level for level in LEVELS if level >= scope.pc and self.chance(0.7)] or [DOCTORS]
        abort = self.level_from(scope.pc) if self.chance(0.45) else None
        outer = tuple(replace(place, outlives_attempt=True) for place in scope.places)
        inner = replace(scope.in_callee(), places=outer, depth=scope.depth + 1)
        if abort is not None:
            inner = replace(inner, exits=())
        body, inner = self.locals(inner)
        for level in levels:
            inner = replace(inner, stage=Stage(level, levels[-1], scope.pc if abort is None else abort))
            body += "\n" + self.access(inner)
            text, inner = self.statements(inner, self.random.randint(1, 2))
            body += text
            if abort is not None and (level >= abort or level == levels[-1]):
                inner = replace(inner, pc=abort).allow(abort, throw("Refusal"))
                body += self.jump(inner)
        result = self.level_from(inner.pc)
        body += f"\nreturn {self.value(inner, result)};"
        text = f"{self.target(scope, result)} = db.db.transact([&](Transaction& tx) {{\n{body}\n}});"
        return text if abort is None else f"try {{ {text} }} {self.catch(replace(scope, pc=abort), 'Refusal')}"

    def entry(self) -> str:
        self.budget = STATEMENTS
        text, scope = self.locals(INPUTS)
        for _ in range(2 if self.chance(0.2) else 1):
            before, scope = self.statements(scope, self.random.randint(0, 2))
            text += before + self.transaction(scope)
        after, scope = self.statements(scope, 1)
        text += after + self.reveal(scope)
        return "\n".join([*self.functions, SIGNATURE, "{", text, "}"])



def generate(seed: int) -> Program:
    """Writes the safe program first, to count its chances to slip, and then perhaps again with one of them taken."""
    safe = Writer(seed, None)
    text = safe.entry()
    if not safe.chance(SLIP_SHARE):
        return Program(seed, None, text)
    rules = sorted(safe.chances)
    rule = safe.random.choices(rules, [SLIP_WEIGHTS[rule] for rule in rules])[0]
    return Program(seed, rule, Writer(seed, (rule, safe.random.randint(1, safe.chances[rule]))).entry())


def enumerate_idioms() -> list[Program]:
    """Each idiom alone: safe, under a secret branch, and with a secret in each of its holes in turn."""
    programs: list[Program] = []
    for idiom in idioms.LANGUAGE + idioms.LIBRARY + idioms.OPTIONAL_STAGES:
        variants: list[tuple[str | None, str]] = [(None, idiom), ("branch", f"if (in2 & 1) {{ {idiom} }}")]
        for hole in re.finditer(r"\$[vck]", idiom):
            secret = PLAIN_HOLES[hole.group()].replace("in0", "in2")
            variants.append(("idiom", idiom[: hole.start()] + secret + idiom[hole.end() :]))
        for slip, variant in variants:
            body = re.sub(r"\$\w", lambda hole: PLAIN_HOLES[hole.group()], variant)
            text = f"{SIGNATURE} {{\nint d = 9, e = 20;\n{{ {body} }}\nshow_anyone(d); show_anyone(e);\n}}"
            programs.append(Program(len(programs), slip, text))
    return programs
