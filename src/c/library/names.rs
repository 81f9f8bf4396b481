//! The functions of the C library that have no definition in the model.

use super::{Call, Input, Output};
use crate::anf::IntKind;
use crate::c::types::{CHAR, INT, SIZE, Type};

/// A function that `lower` spells out, with how many arguments it has at least, and its result.
pub fn spelled_out(name: &str) -> Option<(Call, usize, Type)> {
    let size = Type::Int(SIZE);
    Some(match name {
        "printf" => (Call::Print(Output::Standard), 1, Type::INT),
        "fprintf" => (Call::Print(Output::Stream), 2, Type::INT),
        "dprintf" => (Call::Print(Output::Descriptor), 2, Type::INT),
        "sprintf" => (Call::Print(Output::Array), 2, Type::INT),
        "snprintf" => (Call::Print(Output::SizedArray), 3, Type::INT),
        "scanf" => (Call::Scan(Input::Standard), 1, Type::INT),
        "fscanf" => (Call::Scan(Input::Stream), 2, Type::INT),
        "sscanf" => (Call::Scan(Input::String), 2, Type::INT),
        "memset" => (Call::Fill, 3, Type::Void),
        "memcpy" => (Call::Copy, 3, Type::Void),
        "memmove" => (Call::Move, 3, Type::Void),
        "memcmp" => (Call::Compare, 3, Type::INT),
        "read" => (Call::Read, 3, Type::LONG),
        "write" => (Call::Write, 3, Type::LONG),
        "fread" => (Call::Read, 4, size),
        "fwrite" => (Call::Write, 4, size),
        _ => return None,
    })
}

pub fn is_spelled_out(name: &str) -> bool {
    spelled_out(name).is_some()
}

/// Which argument is the format, if this is one of the `printf` family.
pub fn format_position(name: &str) -> Option<usize> {
    match spelled_out(name)? {
        (Call::Print(output), ..) => Some(output.format_position()),
        _ => None,
    }
}

/// The definitions of the model that `lower` may call for a function of this name.
pub fn helpers(name: &str) -> &'static str {
    match name {
        "printf" | "fprintf" | "dprintf" | "fwrite" => {
            "__standard_stream __descriptor __has_written __failure __start_format \
             __match_argument __end_format"
        }
        "sprintf" | "snprintf" => "__start_format __match_argument __end_format",
        "scanf" | "fscanf" => {
            "__standard_stream __is_at_end __has_read __failure __look_ahead __skip_spaces \
             __take_next"
        }
        "fread" => "__standard_stream __is_at_end __has_read __failure",
        "sscanf" => "__after_space __scan_integer __scanned_integer __scan_float __scanned_float",
        "read" | "write" => "__failure",
        "__errno_location" => "__may_set_errno __has_computed",
        _ => "",
    }
}

/// The functions on `double` that a run computes, with how many arguments each has.
const MATHEMATICAL: [(usize, &str); 2] = [
    (
        1,
        "fabs sqrt cbrt floor ceil trunc round rint nearbyint exp exp2 expm1 log log2 log10 log1p \
         sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc",
    ),
    (2, "pow fmod atan2 hypot fmin fmax copysign nextafter"),
];

/// Those whose result for a `float` is that for a `double`, rounded.
const ALSO_ON_FLOATS: &str =
    "fabs sqrt floor ceil trunc round rint nearbyint fmod fmin fmax copysign";

/// The function's name in the core, and the type that it works on.
pub fn mathematical(name: &str, arguments: usize) -> Option<(&'static str, Type)> {
    let (_, names) = MATHEMATICAL.iter().find(|(count, _)| *count == arguments)?;
    let find = |name| names.split_whitespace().find(|known| *known == name);
    let single = name.strip_suffix('f').filter(|name| is_among(name, ALSO_ON_FLOATS));
    let double = find(name).map(|name| (name, Type::Double));
    double.or_else(|| Some((find(single?)?, Type::Float)))
}

/// Whether a run computes this function of `math.h`.
pub fn is_mathematical(name: &str) -> bool {
    MATHEMATICAL.iter().any(|(arguments, _)| mathematical(name, *arguments).is_some())
}

/// Why a function with no body cannot be taken to give any value and do nothing else.
pub fn refusal(name: &str) -> Option<&'static str> {
    let has_prefix = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    Some(match name {
        "malloc" | "calloc" | "realloc" | "reallocarray" | "free" | "aligned_alloc" | "alloca"
        | "posix_memalign" | "strdup" | "strndup" | "mmap" | "sbrk" | "getline" | "getdelim"
        | "asprintf" => "the heap",
        _ if name.ends_with("setjmp") || name.ends_with("longjmp") => "non-local jumps",
        _ if has_prefix(&["pthread_", "thrd_", "mtx_", "cnd_", "__sync_", "__atomic_"]) => {
            "threads"
        }
        "fork" | "vfork" => "other processes",
        "signal" | "sigaction" | "raise" | "atexit" | "at_quick_exit" => "handlers",
        "va_start" | "va_end" | "va_copy" => "variable argument lists",
        "qsort" | "bsearch" | "freopen" | "fesetround" => "this function of the standard library",
        _ => return None,
    })
}

/// Whether a run can leave out a call of this function of the system, as no later call shows it.
pub fn leaves_no_trace(name: &str) -> bool {
    let names = "sleep usleep nanosleep sched_yield setbuf setvbuf setlinebuf flockfile funlockfile \
        srand48 sync fsync openlog syslog closelog warn warnx";
    is_among(name, names) || header(name) == Some("math.h")
}

/// Whether gcc may use its own code for a call of this name, whatever the program defines.
pub fn is_built_in(name: &str) -> bool {
    let names = "abs labs llabs isdigit isascii strlen strcmp strncmp strcpy strcat strchr memcpy \
        memmove memset memcmp printf sprintf";
    is_among(name, names) || is_mathematical(name)
}

/// The other functions of ISO C, and the common ones of POSIX whose result is no `int`.
const HEADERS: [(&str, &str); 9] = [
    ("stdio.h", "fgetpos fsetpos setbuf setvbuf tmpnam ftello fmemopen"),
    (
        "stdlib.h",
        "div ldiv lldiv mblen mbstowcs mbtowc strtof strtold wcstombs wctomb drand48 lrand48 \
         mrand48 realpath mkdtemp",
    ),
    ("string.h", "strxfrm strsep strcasestr strchrnul stpncpy strsignal memccpy memrchr mempcpy"),
    ("time.h", "asctime ctime gmtime localtime mktime strftime timespec_get gmtime_r localtime_r"),
    ("locale.h", "localeconv setlocale"),
    ("inttypes.h", "imaxabs imaxdiv strtoimax strtoumax"),
    ("unistd.h", "lseek sysconf getcwd readlink pread pwrite getlogin ttyname"),
    ("arpa/inet.h", "htonl htons ntohl ntohs inet_ntoa inet_addr"),
    (
        "wchar.h",
        "btowc wctob wcscat wcschr wcscmp wcscpy wcslen wcsncat wcsncmp wcsncpy wcsrchr wcsstr \
         wcstod wcstol wcstoul wmemchr wmemcmp wmemcpy wmemmove wmemset",
    ),
];

/// Each has a twin for `float` and one for `long double`.
const OTHER_MATHEMATICAL: &str = "fdim fma frexp ilogb ldexp lgamma llrint llround logb lrint \
    lround modf nan nexttoward remainder remquo scalbln scalbn tgamma";

/// The header of a function of the library that lqc has no model of.
pub fn header(name: &str) -> Option<&'static str> {
    let is_mathematical = |name| {
        is_among(name, OTHER_MATHEMATICAL) || MATHEMATICAL.iter().any(|it| is_among(name, it.1))
    };
    if is_mathematical(name) || name.strip_suffix(['f', 'l']).is_some_and(is_mathematical) {
        return Some("math.h");
    }
    HEADERS.iter().find(|(_, names)| is_among(name, names)).map(|(header, _)| *header)
}

/// The type that SV-COMP gives a `__VERIFIER_nondet_` function.
pub fn nondeterministic_type(suffix: &str) -> Option<Type> {
    let integer = |signed, bits| Type::Int(IntKind { signed, bits });
    Some(match suffix {
        "bool" | "_Bool" => Type::Bool,
        "float" => Type::Float,
        "double" => Type::Double,
        "char" | "schar" | "s8" => Type::Int(CHAR),
        "uchar" | "u8" | "unsigned_char" => integer(false, 8),
        "short" | "s16" => integer(true, 16),
        "ushort" | "u16" | "unsigned_short" => integer(false, 16),
        "int" | "s32" => Type::Int(INT),
        "uint" | "u32" | "unsigned" | "unsigned_int" => integer(false, 32),
        "long" | "longlong" | "long_long" | "loff_t" | "s64" => Type::LONG,
        "ulong" | "ulonglong" | "u64" | "unsigned_long" | "size_t" | "sector_t" | "pthread_t" => {
            Type::Int(SIZE)
        }
        "pointer" => Type::Void.pointer(),
        "pchar" | "charp" => Type::Int(CHAR).pointer(),
        _ => return None,
    })
}

fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|other| other == name)
}
