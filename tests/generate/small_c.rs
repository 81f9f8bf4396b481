//! Small, seeded C programs that a prover has a chance with. Unlike those of `c.rs`, they may
//! overflow, divide by zero, leave an array, follow a null pointer or misuse the C library.
//!
//! Each name at file scope ends in `$`, so that many programs can be compiled as one.

use fastrand::Rng;

use super::sketch::{ARGUMENTS, KEY, Sketch};

const TYPES: &[&str] = &[
    "int",
    "int",
    "int",
    "unsigned",
    "unsigned",
    "unsigned char",
    "char",
    "short",
    "unsigned short",
    "long",
    "unsigned long",
    "_Bool",
];

/// A declaration is included if its word occurs further down.
const DECLARATIONS: &[(&str, &str)] = &[
    ("pair$", "struct pair$ { int first; unsigned char second; };"),
    ("cell$", "int cell$ = 1;"),
    ("wide$", "unsigned wide$;"),
    ("row$", "int row$[4] = {3, [2] = -7};"),
    ("grid$", "short grid$[2][2] = {{1}, {2, -3}};"),
    ("one$", "struct pair$ one$ = {5, 200};"),
    ("many$", "struct pair$ many$[2] = {{1}, {-2, 255}};"),
    ("shared$", "int *shared$ = &cell$;"),
];

/// In a form, `E` is an expression, `C` a condition, `L` a place, `V` a variable, `P` a pointer to
/// an `int`, `G` one to a global, `S` some statements, `F` a function and `N` a new number.
/// `!` is a site for an assertion, and `K` one about the whole state.
const SIMPLE: &[&str] = &[
    "L = E;",
    "L = E;",
    "V = E;",
    "V = E;",
    "V += E;",
    "L -= E;",
    "L++;",
    "V--;",
    "V *= 3;",
    "V ^= E;",
    "V >>= 1;",
    "V /= -2;",
    "V /= 2;",
    "L %= 3;",
    "V = (V - 2) / 2 + (V - 1) % 2;",
    "V = E; V <<= 1;",
    "{ long tN = L++; V = tN; }",
    "V = (L -= 1, E);",
    "at = (struct pair$){V, .second = E};",
    "{ struct pair$ *rN = C ? &at : &many$[V & 1]; rN->first += E; }",
    "{ int *rN = row$ + 2, *sN = row$ + (V & 3); V = rN - sN; rN[-1] = *sN; }",
    "{ int **rN = C ? &q : &shared$; **rN += 1; }",
    "{ int *rN[2] = {P, P}; *rN[V & 1] = E; V = *rN[0]; }",
    "V = \"a\\377c\"[V & 3];",
    "V = ({ int tN = E; tN > 0 ? tN : -tN; });",
    "!",
    "!",
    "q = P;",
    "shared$ = G;",
    "*q = E;",
    "maybe = C ? P : 0;",
    "if (maybe) *maybe += 1;",
    "one$ = many$[E & 1];",
    "many$[E & 1] = at;",
    "at = one$;",
    "if (C) return E;",
    "C && (V = 2);",
    "{ static int calls; V = calls++; }",
    "V = (int)E << 29;",
    "{ int kN = (unsigned)V % 3; short (*rN)[2] = grid$, *sN = rN[kN]; if (kN < 2) V = sN[1]; }",
    "{ int kN = 0; maybe += kN; }",
    "{ enum { kN = 1 }; if (sizeof(enum { kN = 2 })) V = kN; V += kN; }",
    "{ int nN = 2, mN[nN][nN]; V = sizeof mN[cell$++ & 1]; }",
];
/// `text` is a string in an array of six.
const LIBRARY: &[&str] = &[
    "V = strlen(text);",
    "V = strlen(text + (text[0] != 0));",
    "text[(unsigned)E % 5] = E;",
    "text[(unsigned)V % 5] = 0;",
    "strcpy(text, C ? \"abcde\" : \"x\");",
    "if (strlen(text) < 4) strcat(text, \"7 \");",
    "strncpy(text, \"-12\", (unsigned)V % 6);",
    "V = strcmp(text, \"ab\") > 0;",
    "V = !strncmp(text, \"ax\", V & 3);",
    "{ char *rN = strchr(text, 'b'); V = rN ? rN - text : -1; }",
    "V = strspn(text, \"a1\");",
    "memset(text, 'a', (unsigned)V % 6);",
    "memset(row$, 0, (V & 3) * sizeof(int));",
    "memcpy(list, row$ + (V & 1), sizeof list);",
    "memmove(row$ + 1, row$, (V & 3) * sizeof(int));",
    "V = snprintf(text, sizeof text, \"%d\", (int)E);",
    "V = snprintf(text, 4, \"%s%u\", \"a\", (unsigned)V);",
    "V = atoi(text);",
    "{ char *rN; V = strtol(text, &rN, 10); V = rN - text; }",
    "if (sscanf(text, \"%d\", &own) != 1) V = 0;",
    "V = abs(V % 9);",
    "V = toupper(text[0] & 127) + !isdigit(text[1] & 127);",
    "V = getchar();",
    "if (getchar() < 0) V = getchar();",
    "if (!fgets(text, 3, stdin)) V = 5;",
    "if (scanf(\"%1d\", &own) != 1) V = 1;",
    "if (scanf(\"%1d\", &own) == 1) V = getchar();",
    "if (scanf(\" %c\", text) == 1) V = text[0];",
    "strcat(text, V > 1 ? \"bcde\" : \"bc\");",
    "memset(text, 0, V & 7);",
    "sprintf(text, \"%d\", (int)V * 5000);",
    "V = row$[strlen(text)];",
];
const CALLS: &[&str] =
    &["V = F(E, E, P);", "F(E, E, P);", "V = (C ? F : F)(E, E, P);", "V = cell$ + F(E, E, P);"];
const COMPOUND: &[&str] = &[
    "if (C) { S }",
    "if (C) { S } else { S }",
    "if (C) { S } else { S }",
    "for (int iN = 0; iN < 3; iN++) { ¤ S }",
    "for (int iN = V; iN < 4 && iN > -4; iN++) { ¤ S if (C) continue; S }",
    "for (unsigned char iN = 254; iN != 1; iN++) { ¤ S if (C) break; }",
    "{ int iN = 0; while (C && iN++ < 2) { ¤ S } }",
    "{ int iN = 2; do { ¤ S } while (iN-- > 0 && C); }",
    "switch (E) { case 0: S case -1: S break; case 2 ... 4: S break; default: S }",
    "switch (E & 3) { default: S case 1: S break; case 2: S }",
    "if (C) goto skipN; S skipN: ;",
    "{ int iN = 0; if (C) goto insideN; againN: ¤ S insideN: S if (iN++ < 2) goto againN; }",
    "for (int iN = 0; iN < 2; iN++) for (int jN = iN; jN < 2; jN++) { ¤ S if (C) goto outN; } outN: ;",
    "for (int iN = 0; iN < 4; iN++) row$[iN] = V + iN;",
    "for (int iN = 3; iN > (V & 3); iN--) row$[iN] = row$[iN - 1];",
    "for (unsigned iN = V & 3; iN < 4; iN--) { ¤ S }",
    "for (int iN = 0; iN < a && iN < 5; iN++) { ¤ S }",
    "for (int iN = 0; iN < 2; iN++) { ¤ int tN[2] = {iN}; tN[V & 1] += E; V = tN[1]; }",
    "for (int *rN = row$; rN < row$ + 4; rN++) { *rN += E; }",
    "{ int nN = E; if (nN > 0 && nN < 5) { int vN[nN]; for (int i = 0; i < nN; i++) vN[i] = E; V = vN[nN - 1]; } }",
];
const EXPRESSIONS: &[&str] = &[
    "E + E",
    "E + E",
    "E - E",
    "E - E",
    "E * 3",
    "V * V",
    "-E",
    "~E",
    "E / 2",
    "E / -3",
    "E % 3",
    "E % 4u",
    "E / (V | 1)",
    "E % (1 + (V & 3))",
    "E & E",
    "E & 6",
    "E | E",
    "E ^ E",
    "E >> 1",
    "E >> (V & 3)",
    "(unsigned)E << 30",
    "1 << (V & 7)",
    "C",
    "C ? E : E",
    "(unsigned char)E",
    "(char)E",
    "(unsigned)E",
    "(int)E",
    "(short)E",
    "(long)E",
    "(_Bool)E",
    "L",
    "L",
    "L",
];
const CONDITIONS: &[&str] =
    &["E < E", "E <= E", "E == E", "E != E", "E > 0", "V < V", "!E", "C && C", "C || C", "q == P"];
const PLACES: &[&str] = &[
    "V",
    "V",
    "*p",
    "*q",
    "own",
    "cell$",
    "wide$",
    "*shared$",
    "row$[E & 3]",
    "row$[1]",
    "list[(unsigned)E % 3]",
    "list[0]",
    "grid$[E & 1][V & 1]",
    "one$.first",
    "at.second",
    "at.first",
    "many$[E & 1].first",
    "(many$ + 1)->second",
];
/// These may fail.
const RISKS: &[&str] = &[
    "V = row$[V];",
    "list[V % 3] = 1;",
    "V = 7 / V;",
    "V = *maybe;",
    "V = (int)(a | 1u << 31) / (b | 1);",
];
const GLOBAL_POINTERS: &[&str] = &["&cell$", "&one$.first", "row$ + (V & 3)", "&many$[1].first"];
const POINTERS: &[&str] = &["p", "q", "&own", "&own", "&at.first", "list + 1", "shared$", "G"];
const CONSTANTS: &[&str] = &["0", "1", "2", "3", "(-1)", "(-2)", "1u", "255", "4294967295u", "5L"];
const LOCALS: &[(&str, &str)] = &[
    ("own", "int own = 2;"),
    ("q", "int *q = &own;"),
    ("maybe", "int *maybe = 0;"),
    ("list", "int list[3] = {1, 2};"),
    ("text", "char text[6] = \"ab\";"),
    ("at", "struct pair$ at = {4, 5};"),
];

pub fn sketch(seed: u64) -> Sketch {
    let mut generator = Generator {
        random: Rng::with_seed(seed),
        sketch: Sketch::default(),
        variables: Vec::new(),
        functions: 0,
        numbers: 0,
        uses_library: seed.is_multiple_of(3),
    };
    let text = generator.program();
    let text = generator.declare(DECLARATIONS, text, 0);
    Sketch { text, ..generator.sketch }
}

struct Generator {
    random: Rng,
    sketch: Sketch,
    variables: Vec<&'static str>,
    /// How many functions can be called.
    functions: usize,
    numbers: usize,
    uses_library: bool,
}

impl Generator {
    fn program(&mut self) -> String {
        let mut text = String::new();
        for number in 0..self.random.usize(1..5) / 2 {
            let recursion = match self.random.u8(..3) {
                0 => format!("if (a > 0 && a < 5) x = f{number}$(a - 1, E, P);\n"),
                _ => String::new(),
            };
            let body = self.body(&format!("S\n{recursion}S\nreturn E;"), 1);
            text += &format!("int f{number}$(int a, unsigned char b, int *p) {{ ¤\n{body}\n}}\n");
            self.functions += 1;
        }
        let (least, most) = (ARGUMENTS.start(), ARGUMENTS.end());
        let guard = match self.random.u8(..8) {
            0 => String::new(),
            _ => format!("if (a < {least} || a > {most} || b < {least} || b > {most}) return 0;\n"),
        };
        let (statements, depth) =
            [("S\nS\n", 1), ("S\nS\nS\n", 1), ("S\nS\n", 2)][self.random.usize(..3)];
        let mut body = self.body(&format!("{statements}!\nK\nreturn 0;"), depth);
        body = self.declare(&[("p", "int mine = b, *p = &mine;")], body, 0);
        let inputs = "int a = __VERIFIER_nondet_int();\nint b = __VERIFIER_nondet_int();";
        format!("{text}int main$(void) {{\n{inputs}\n{guard}long {KEY} = 8L * a + b;\n{body}\n}}\n")
    }

    fn body(&mut self, form: &str, depth: usize) -> String {
        let first_site = self.sketch.sites.len();
        self.variables = vec!["a", "b"];
        let mut text = String::new();
        for name in ["x", "y"] {
            text += &format!("{} {name} = {};\n", self.pick(TYPES), self.expand("E", depth / 2));
            self.variables.extend([name, name]);
        }
        text += &self.expand(form, depth);
        self.declare(LOCALS, text, first_site)
    }

    fn declare(
        &self,
        declarations: &[(&str, &str)],
        mut text: String,
        first_site: usize,
    ) -> String {
        let observed = self.sketch.sites[first_site..].concat().join(" ");
        for (name, declaration) in declarations.iter().rev() {
            let ends_word = |letter: char| !letter.is_alphanumeric() && letter != '$';
            if text.split(ends_word).chain(observed.split(ends_word)).any(|word| word == *name) {
                text = format!("{declaration}\n{text}");
            }
        }
        text
    }

    fn expand(&mut self, form: &str, depth: usize) -> String {
        self.numbers += 1;
        let number = self.numbers;
        let mut text = String::new();
        let mut letters = form.chars().peekable();
        while let Some(letter) = letters.next() {
            text += &match letter {
                'E' if depth == 0 || self.random.u8(..3) == 0 => match self.random.u8(..4) {
                    0 => self.pick(CONSTANTS).to_owned(),
                    _ => self.expand("V", 0),
                },
                'E' => self.one_of(EXPRESSIONS, depth - 1),
                'C' if depth == 0 => self.expand("(E < E)", 0),
                'C' => self.one_of(CONDITIONS, depth - 1),
                'L' => self.one_of(PLACES, 0),
                'P' => self.one_of(POINTERS, 0),
                'G' => self.one_of(GLOBAL_POINTERS, 0),
                'V' => self.variables[self.random.usize(..self.variables.len())].to_owned(),
                'F' => format!("f{}$", self.random.usize(..self.functions)),
                'N' => number.to_string(),
                'K' => {
                    let state =
                        self.expand("((long)a + b + (long)x + (long)y + (long)L + (long)L)", 0);
                    self.sketch.site([state, KEY.to_owned()])
                }
                'S' => self.statement(depth),
                '!' if letters.peek().is_none_or(|next| *next == '\n') => {
                    let looked_at = if self.random.bool() { "(long)L" } else { "(long)V" };
                    let expressions = [self.expand(looked_at, 0), self.expand("(long)V", 0)];
                    self.sketch.site(expressions)
                }
                _ => letter.to_string(),
            };
        }
        text
    }

    fn statement(&mut self, depth: usize) -> String {
        let (forms, depth) = match self.random.u8(..40) {
            0 => (RISKS, 0),
            1..10 if self.functions > 0 => (CALLS, 1),
            10..26 if depth > 0 => (COMPOUND, depth - 1),
            20.. if self.uses_library => (LIBRARY, 1),
            _ => (SIMPLE, 2),
        };
        let form = self.pick(forms);
        self.expand(form, depth)
    }

    fn one_of(&mut self, forms: &[&'static str], depth: usize) -> String {
        let form = self.pick(forms);
        format!("({})", self.expand(form, depth))
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }
}
