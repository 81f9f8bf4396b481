//! The call of each function of the model.
//!
//! `a` and `b` are arrays of `m` and `n` characters that hold words, `t` holds numerals, `c` is a
//! character, and `k` a size for `a`. The bytes of `a` are printed after each call.

use fastrand::Rng;

const CALLS: &[(&str, &str)] = &[
    ("strlen", "show(@(a));"),
    ("strnlen", "show(@(a, k));"),
    ("strcmp strcoll strcasecmp", "show_sign(@(a, b));"),
    ("strncmp strncasecmp", "show_sign(@(a, b, k));"),
    ("memcmp", "show_sign(@(a, b, k < n ? k : n));"),
    ("strchr strrchr", "show_place(@(a, c), a);"),
    ("memchr", "show_place(@(a, c, k), a);"),
    ("strstr strpbrk", "show_place(@(a, b), a);"),
    ("strspn strcspn", "show(@(a, b));"),
    ("strcpy strcat", "show_place(@(a, b), a);"),
    // The sanitizer does not watch this one.
    ("stpcpy", "if (is_careless || strlen(b) < m) show_place(@(a, b), a);"),
    ("strncpy strncat", "show_place(@(a, b, k), a);"),
    ("memcpy memmove", "@(a, b, k < n || is_careless ? k : n);"),
    ("memmove", "@(a + m / 2, a, k / 2); @(a, a + 1, k / 2);"),
    ("memset", "@(a, c, k);"),
    ("strtok", "for (char *p = @(a, b); p; p = @(0, b)) show(p - a);"),
    ("strtok_r", "char *rest; for (char *p = @(a, b, &rest); p; p = @(0, b, &rest)) show(p - a);"),
    ("abs", "int x = number(); show(@(x == INT_MIN ? 0 : x));"),
    ("labs llabs", "show(@(number()));"),
    ("atoi atol atoll", "show(@(t));"),
    ("atof", "printf(\"%.17g\", @(t));"),
    ("strtod", "char *end; printf(\"%.17g \", @(t, &end)); show(end - t);"),
    (
        "strtol strtoll strtoul strtoull",
        "static const int bases[] = {0, 10, 10, 16, 2, 8, 36}; char *end; errno = 0; \
         show(@(t, &end, bases[draw(7)])); show(errno); show(end - t);",
    ),
    ("tolower toupper", "show(@(c));"),
    (
        "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper \
         isxdigit isascii",
        "for (int i = -128; i < 256 && !turn; i++) show(!@(i)); show(!@(c));",
    ),
    ("difftime", "long x = number() / 2, y = number() / 2; printf(\"%.1f\", @(x, y));"),
    ("puts", "@(a);"),
    ("fputs", "@(a, stdout);"),
    ("putchar", "@(c & 127);"),
    ("fputc putc", "@(c & 127, stdout);"),
    ("fflush", "@(stdout);"),
    ("fileno", "show(@(stdin)); show(@(stderr));"),
    ("fwrite", "for (int i = 0; i < m; i++) a[i] &= 127; @(a, 1, k, stdout);"),
];

/// Each takes one `double`, and then two.
const MATHEMATICAL: [&str; 2] = [
    "fabs sqrt cbrt floor ceil trunc round rint nearbyint exp exp2 expm1 log log2 log10 log1p sin \
     cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc fabsf sqrtf floorf ceilf truncf \
     roundf rintf nearbyintf",
    "pow fmod atan2 hypot fmin fmax copysign nextafter fmodf fminf fmaxf copysignf",
];

/// How many formats each function that takes one gets, for each seed.
const FORMATS: usize = 6;

/// The name of a function, and statements that call it.
pub fn all(seed: u64) -> Vec<(&'static str, String)> {
    let named = |names: &'static str, code: &str| -> Vec<_> {
        names.split_whitespace().map(|name| (name, code.replace('@', name))).collect()
    };
    let mut cases: Vec<_> = CALLS.iter().flat_map(|(names, code)| named(names, code)).collect();
    for (names, arguments) in MATHEMATICAL.into_iter().zip(["x", "x, y"]) {
        // The sign of a NaN, and that of the lesser of two zeros, depend on the processor.
        let code = format!(
            "double x = real(), y = real(), z = @({arguments}); \
             if (z == z) printf(\"%.17g\", z + 0.0);"
        );
        cases.extend(named(names, &code));
    }
    let mut random = Rng::with_seed(seed);
    for _ in 0..FORMATS {
        let calls = ["printf(@);", "fprintf(stdout, @);", "show(sprintf(a, @));"];
        for call in calls.into_iter().chain(["show(snprintf(a, k < m ? k : m, @));"]) {
            let name = call.trim_start_matches("show(").split('(').next().unwrap();
            let values = "long x = number(); double y = real(); int w = draw(13) - 6;";
            cases.push((name, format!("{values} {}", call.replace('@', &printed(&mut random)))));
        }
        cases.extend([("sscanf", scanned(&mut random)), ("sscanf", scanned(&mut random))]);
    }
    cases
}

/// A format and its arguments.
fn printed(random: &mut Rng) -> String {
    let (mut format, mut arguments) = (String::new(), String::new());
    for _ in 0..random.usize(1..3) {
        let (letter, flags, argument) = pick(
            random,
            &[
                ("d", "-+ 0", "(int)x"),
                ("i", "-+ 0", "(int)x"),
                ("hhd", "-+0", "(int)x"),
                ("hu", "-0", "(int)x"),
                ("ld", "-+ 0", "x"),
                ("llu", "-0", "x"),
                ("zu", "-0", "x"),
                ("x", "-#0", "(int)x"),
                ("lX", "-#0", "x"),
                ("o", "-#0", "(int)x"),
                ("c", "-", "c & 63 | 64"),
                ("s", "-", "t"),
                ("s", "-", "\"text\""),
                ("f", "-+ 0", "y"),
                ("e", "-+ 0", "y"),
                ("g", "-+ 0", "y"),
                ("G", "-+ 0", "y"),
            ],
        );
        let width = pick(random, &["", "", "1", "6", "*"]);
        // A run shows `%0*d` as it is written.
        let flags = flags.chars().filter(|flag| (*flag, width) != ('0', "*"));
        let flags: String = flags.filter(|_| random.u8(..4) == 0).collect();
        let precision = if letter == "c" { "" } else { pick(random, &["", "", ".0", ".2", ".7"]) };
        format += &format!("{}%{flags}{width}{precision}{letter}", pick(random, &["", "<", "%%"]));
        // The sanitizer asks for a terminator even if there is a precision.
        let is_cut = argument == "t" && !precision.is_empty();
        let argument = if is_cut { "(t[23] = 0, t)" } else { argument };
        arguments += &format!("{}, {argument}", if width == "*" { ", w" } else { "" });
    }
    format!("\"{format}\"{arguments}")
}

fn scanned(random: &mut Rng) -> String {
    let mut conversions = vec![
        ("%d", "&i"),
        ("%2d", "&i"),
        ("%i", "&i"),
        ("%n", "&i"),
        ("%lu", "&u"),
        ("%lx", "&u"),
        ("%3lo", "&u"),
        ("%lf", "&d"),
        ("%f", "&f"),
        ("%c", "a"),
        ("%s", "a"),
        ("%2s", "s"),
        ("%[0-9]", "a"),
        ("%3[^ ,]", "s"),
        ("%*d", ""),
        ("%*s", ""),
    ];
    let (mut format, mut arguments) = (String::new(), String::new());
    for _ in 0..random.usize(1..4) {
        let (conversion, argument) = pick(random, &conversions);
        conversions.retain(|(_, other)| *other != argument);
        format += &format!("{}{conversion}", pick(random, &["", "", "", " ", ","]));
        arguments += &if argument.is_empty() { String::new() } else { format!(", {argument}") };
    }
    // The sanitizer asks for room for a whole width, so `s` has that.
    format!(
        "int i = -5; unsigned long u = 5; double d = 5; float f = 5; char s[4] = \"---\"; \
         show(sscanf(t, \"{format}\"{arguments})); show_bytes(s, 4); \
         printf(\"%d %lu %.17g %.9g \", i, u, d, f);"
    )
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}
