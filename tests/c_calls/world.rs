//! The functions whose results come from outside. Whatever the real one gives, a proof must allow.

use crate::harness::Folder;

/// Statements, and then after `=>` a number that they lead to. `f` is a file that holds `12 ab\n`.
pub const OBSERVATIONS: &[&str] = &[
    "=> fgetc(f) + 256 * getc(f)",
    "=> getchar()",
    "char s[4]; => fgets(s, 4, f) ? s[2] + s[3] : 0",
    "char s[9]; => gets(s) == 0",
    "char s[9]; fread(s, 1, 9, f); => !feof(f) + 2 * !ferror(f)",
    "char s[9]; fread(s, 1, 9, f); clearerr(f); => feof(f)",
    "char s[9]; => fread(s, 4, 2, f)",
    "ungetc('q', f); => fgetc(f)",
    "int n = 0; char s[3]; int r = fscanf(f, \"%d %2s\", &n, s); => r + n",
    "int n; => scanf(\"%d\", &n)",
    "int r = fseek(f, 2, SEEK_SET); => r + ftell(f)",
    "while (fgetc(f) != EOF); rewind(f); => fgetc(f)",
    "=> fclose(f)",
    "=> fputc('a', f)",
    "errno = 0; FILE *g = fopen(\"missing\", \"r\"); => g ? 0 : errno",
    "=> !tmpfile() + 2 * !fdopen(77, \"r\")",
    "FILE *p = popen(\"exit 3\", \"r\"); => p ? pclose(p) : 0",
    "=> system(\"exit 200\")",
    "=> remove(\"missing\") + unlink(\"missing\") + rename(\"missing\", \"other\")",
    "char s[9]; int d = open(\"file\", O_RDONLY); long n = read(d, s, 9); => n + close(d)",
    "=> write(77, \"a\", 1) + dprintf(77, \"a\")",
    "char *s = getenv(\"PATH\"); => s ? s[0] : 0",
    "=> strlen(strerror(2))",
    "srand(3); srandom(4); => rand() + random()",
    "=> (time(0) > 1000) + (clock() >= 0)",
    "errno = 0; perror(\"a\"); => errno",
];

#[test]
fn a_proof_allows_what_the_world_really_gives() {
    for observation in OBSERVATIONS {
        let (statements, number) = observation.split_once("=> ").unwrap();
        let program = |ending: &str| {
            let headers = "assert errno fcntl stdio stdlib string time unistd".split(' ');
            let headers: String = headers.map(|name| format!("#include <{name}.h>\n")).collect();
            format!(
                "{headers}char *gets(char *);\nint main(void) {{ FILE *f = fopen(\"file\", \"r\"); \
                 if (!f) return 0; {statements} long seen = {number}; {ending} }}"
            )
        };
        let folder = Folder::new().with("file", "12 ab\n");
        let folder = folder.with("real.c", program("printf(\"%ld\", seen);"));
        let seen = folder.run_for_real("real.c").unwrap().stdout;
        let folder = folder.with("claim.c", program(&format!("assert(seen != {seen});")));
        let report = folder.lqc(&["check", "--format=json", "--timeout=2", "claim.c"]).json();
        let is_allowed = report["verdict"] == "unsafe" || report["verdict"] == "unknown";
        assert!(is_allowed, "{observation} gives {seen}: {report:#}");
    }
}
