//! What surrounds a program: input that ends or is junk, sizes that are too large, and trusted code.

use super::Feature;

pub const WORLD: Feature = Feature {
    definitions: &[
        (
            "trusting",
            "(*@ assume val trusting : (int -> int) -> int -> int *)\nlet trusting f x = f x + 0",
        ),
        ("read_or", "let read_or x = try read_int () land 3 with End_of_file -> x"),
    ],
    top_level: &[],
    carriers: &[],
    any_type: &[
        "match read_int () with _ -> <T> | exception End_of_file -> <!>; <T>",
        "match read_int () with _ -> <T> | exception Failure _ -> <!>; <T>",
        "try ignore (read_int ()); <T> with _ -> <T>",
    ],
    integers: &[
        "read_or <i>",
        "try read_int () land 1 with End_of_file -> 7 | Failure _ -> <i>",
        "let <=x:ri> = ref 0 in<+x> (try while ! <x> < 2 do ignore (read_int ()); incr <x> done \
         with End_of_file -> ()); ! <x>",
        "try Array.length (Array.make (if <b> then max_int else 1) 0) with Invalid_argument _ -> <i>",
        "try String.length (String.make (if <b> then max_int else 1) 'x') with Invalid_argument _ -> <i>",
        "trusting (fun <x:i> -> <!>; <i><.x>) <i>",
    ],
    container: None,
};
