//! Bytes, sized integers, formats and the library's collections.

use super::{Container, Feature};

pub const WORDS: Feature = Feature {
    definitions: &[],
    top_level: &["let <~x> = Bytes.make 2 'a'\n\
         let <=g:fii> n = Bytes.set_uint8 <x> (n land 1) (n land 255); Bytes.get_uint8 <x> 0<+g>"],
    carriers: &[],
    any_type: &[
        "if Int32.add Int32.max_int (Int32.of_int <i>) < 0l then <T> else <T>",
        "match Int64.sub Int64.min_int (Int64.of_int <i>) with 0x7fff_ffff_ffff_ffffL -> <T> | _ -> <T>",
        "match Bytes.get (Bytes.of_string <s>) <?i> with <x:c> -> <T><.x> | exception Invalid_argument _ -> <T>",
    ],
    integers: &[
        "Int32.to_int (Int32.add 0x7fff_fffel (Int32.of_int <i>))",
        "Int32.to_int (Int32.mul 0x4000_0001l (Int32.of_int <i>))",
        "Int32.to_int (Int32.of_int (<i> + 0xffff_ffff))",
        "Int32.to_int (Int32.neg (Int32.add Int32.min_int (Int32.of_int <i>)))",
        "Int32.to_int (Int32.div Int32.min_int (Int32.of_int (<i> lor 1)))",
        "Int32.to_int (Int32.shift_right_logical (Int32.of_int <i>) 28)",
        "Int32.to_int (Int32.shift_left (Int32.of_int <i>) 30)",
        "Int32.unsigned_compare (Int32.of_int <i>) 2l",
        "Int64.to_int (Int64.shift_right (Int64.add Int64.max_int (Int64.of_int <i>)) 60)",
        "Int64.to_int (Int64.mul 0x4000_0000_0000_0001L (Int64.of_int <i>))",
        "Int64.to_int (Int64.rem (Int64.sub Int64.min_int (Int64.of_int <i>)) 5L)",
        "Int32.to_int (Int64.to_int32 (Int64.add 0x1_7fff_ffffL (Int64.of_int <i>)))",
        "Nativeint.to_int (Nativeint.shift_right_logical (Nativeint.of_int <i>) 61)",
        "let <~x> = Bytes.make 2 <c> in Bytes.set (relay <?i> <x>) (<?i> land 1) <c>; Char.code (Bytes.get <x> 0)",
        "let <~x> = Bytes.make 1 'a' in let <~y> = Bytes.to_string <x> in let <~z> = Bytes.copy <x> in \
         Bytes.set <x> 0 <c>; Char.code <y>.[0] + Bytes.get_uint8 <z> 0 - Bytes.get_uint8 <x> 0",
        "let <~x> = Bytes.make 4 'a' in Bytes.set_int16_le <x> 1 <i>; Bytes.get_int8 <x> (<?i> land 3)",
        "try Bytes.length (Bytes.sub (Bytes.of_string <s>) <?i> <?i>) with Invalid_argument _ -> <i>",
    ],
    container: None,
};

/// Nothing is printed, since the runner's output is its report.
pub const FORMATS: Feature = Feature {
    definitions: &[
        ("two_numbers", "let two_numbers : (int -> int -> 'a, 'b, 'c, 'a) format4 = \"%d,%3d\""),
        (
            "stop_with",
            "let stop_with format = Printf.ksprintf (fun s -> raise (Stop (String.length s))) format",
        ),
    ],
    top_level: &[],
    carriers: &[
        "let seen = ref None in ignore (Printf.sprintf \"%a\" (fun () x -> seen := Some x; \"\") @); \
         Option.get !seen",
        "let seen = ref None in ignore (Format.asprintf \"%d%a\" 1 (fun _ x -> seen := Some x) @); \
         Option.get !seen",
        "Printf.ksprintf (fun _ -> @) \"%d%s\" <?i> <?s>",
    ],
    any_type: &[
        "Printf.ksprintf (fun <x:s> -> <T><.x>) \"%a%t\" (fun () <y:A> -> <u>; <s><.y>) <A> (fun () -> <u>; <s>)",
        "try if <b> then stop_with two_numbers <i> <i> else <T> with Stop <n:i> -> <T>",
        "Printf.ifprintf () \"%a\" (fun _ <x:A> -> <u><.x>) <A>; <T>",
        "let <~g> = Printf.sprintf \"%a%d\" (fun () <x:A> -> <u>; <s><.x>) <A> in <u>; \
         if <b> then ignore (<g> <i>); <T>",
    ],
    integers: &[
        "String.length (Printf.sprintf two_numbers <i> <i>)",
        "String.length (Printf.sprintf (either <b> (format_of_string \"%d\") \"%+03d\" ^^ \"%s\") <i> <s>)",
        "String.length (Format.asprintf \"%a:%s\" Format.pp_print_int <i> <s>)",
        "let <~x> = Buffer.create 1 in \
         Printf.bprintf <x> \"%c%a\" <c> (fun to_ <y:s> -> <u>; Buffer.add_string to_ <y><.y>) <s>; \
         Buffer.length <x>",
        "let <=x:ri> = ref <?i> in<+x> let <~g> () n = <x> := 2 * ! <x> + n; \"\" in \
         ignore (Printf.sprintf \"%a%a\" <g> <i> <g> <i>); ! <x>",
    ],
    container: None,
};

pub const COLLECTIONS: Feature = Feature {
    definitions: &[
        ("Ints", "module Ints = Map.Make (Int)"),
        (
            "Downward",
            "module Downward = Set.Make (struct type t = int let compare x y = compare y x end)",
        ),
        (
            "Parity",
            "module Parity = Hashtbl.Make (struct type t = int \
             let equal x y = x land 1 = y land 1 let hash x = x land 1 end)",
        ),
    ],
    top_level: &["let <~x> : int Parity.t = Parity.create 1\n\
         let <=g:fii> n = Parity.replace <x> n n; Parity.length <x><+g>"],
    carriers: &[
        "Ints.find 1 (Ints.add 1 @ Ints.empty)",
        "let table = Parity.create 1 in Parity.add table 0 @; Parity.find table 2",
        "Seq.fold_left (fun _ x -> x) <?T> (Seq.return @)",
        "let all = Dynarray.create () (* 5.3 *) in Dynarray.add_last all @; Dynarray.get all 0",
    ],
    any_type: &[
        "try Ints.find <?i> (Ints.add <?i> <T> (Ints.singleton <?i> <T>)) with Not_found -> <T>",
        "Ints.fold (fun <n:i> <x:A> <y:T> -> <T><.n><.x><.y>) (Ints.add <?i> <A> (Ints.singleton 0 <A>)) <T>",
        "let <~x> = Parity.create 1 in Parity.add <x> <?i> <T>; Parity.replace <x> <?i> <T>; \
         match Parity.find_opt <x> <?i> with Some x -> x | None -> <T>",
        "let <~x> = Dynarray.of_list <lT> (* 5.3 *) in if <b> then Dynarray.add_last <x> <T>; \
         try Dynarray.pop_last <x> with Not_found -> <T>",
        "let module S = Set.Make (struct type t = int let compare x y = <u>; compare x y end) in \
         if S.mem <?i> (S.singleton <?i>) then <T> else <T>",
    ],
    integers: &[
        "Downward.min_elt (Downward.add <i> (Downward.singleton <i>))",
        "Downward.cardinal (Downward.remove <?i> (Downward.of_list <li>))",
        "Ints.cardinal (Ints.update <?i> <foioi> (Ints.singleton <?i> <i>))",
        "Seq.fold_left ( + ) 0 <qi>",
        "Seq.length (Seq.take (<?i> land 3) (* 5.3 *) <qA>)",
        "let <~x> = Buffer.create 1 in Buffer.add_string <x> <s>; if <b> then Buffer.add_char <x> <c>; \
         try Char.code (Buffer.nth <x> <?i>) with Invalid_argument _ -> Buffer.length <x>",
        "let <~x> = Dynarray.make 2 <i> (* 5.3 *) in \
         try Dynarray.set <x> <?i> <i>; Dynarray.get <x> 0 with Invalid_argument _ -> <i>",
    ],
    container: Some(Container {
        letter: 'q',
        written: "@ Seq.t",
        leaves: &["Seq.empty", "Seq.return <?E>", "List.to_seq <?lE>"],
        forms: &[
            "Seq.map <fAE> <qA>",
            "Seq.filter <fEb> <T>",
            "Seq.append <T> <T>",
            "fun () -> <u>; Seq.Cons (<E>, <T>)",
        ],
        uses: &[
            "match @ () with Seq.Nil -> <T> | Seq.Cons (<x:E>, <y:qE>) -> <T>",
            "Seq.iter (fun <x:E> -> <u><.x>) @; <T>",
        ],
    }),
};
