//! The forms that generated OCaml programs are made of, in the notation of `ocaml.rs`.

use super::features::container;

/// A definition is included if its word occurs further down.
pub const DEFINITIONS: &[(&str, &str)] = &[
    ("Stop", "exception Stop of int"),
    ("Carry", "exception Carry of int ref * int list"),
    ("count", "type 'a box = { mutable count : int; item : 'a }"),
    ("item", "(* An item comes with a count. *)"),
    (" box", "(* A box has a count. *)"),
    ("Leaf", "type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree"),
    ("Node", "(* A tree is a Leaf or a Node. *)"),
    (" tree", "(* The smallest is a Leaf. *)"),
    ("twice", "let twice f x = f (f x)"),
    ("compose", "let compose f g x = f (g x)"),
    ("either", "let either c x y = if c then x else y"),
    ("repeat", "let rec repeat n f x = ¤if n <= 0 then x else repeat (n - 1) f (f x)"),
    ("nest", "let rec nest n f x = ¤if n <= 0 then x else f (nest (n - 1) f x)"),
    ("relay", "let rec relay n x = ¤if n <= 0 then x else let y = relay (n - 1) x in y"),
    ("swap", "let rec swap n x y = ¤if n <= 0 then x else swap (n - 1) y x"),
    ("chain", "let rec chain n k x = ¤if n <= 0 then k x else chain (n - 1) (fun y -> k y) x"),
    (
        "fold_tree",
        "let rec fold_tree f z = function Leaf -> z \
         | Node (l, x, r) -> ¤fold_tree f (f (fold_tree f z l) x) r",
    ),
    ("nodes", "let rec nodes = function Leaf -> 0 | Node (l, _, r) -> ¤nodes l + 1 + nodes r"),
    ("total", "(*@ measure total *)\nlet rec total = function [] -> 0 | x :: r -> x + total r"),
    (
        "positives",
        "(*@ measure positives *)\n\
         let rec positives = function [] -> 0 | x :: r -> (if x > 0 then 1 else 0) + positives r",
    ),
];

/// What `main` may return under a signature: its type, in both notations, and an integer that
/// depends on it, in a predicate and in code.
pub const RESULTS: &[(&str, &str, &str, &str)] = &[
    ("i", "int", "v", "v"),
    ("i", "int", "(v / 2 + v mod 3)", "(v / 2 + v mod 3)"),
    ("li", "int list", "(len v)", "(List.length v)"),
    ("li", "int list", "(total v)", "(total v)"),
    ("li", "int list", "(positives v)", "(positives v)"),
    ("li", "int list", "(if mem b (elements v) then 1 else 0)", "(if List.mem b v then 1 else 0)"),
    ("ai", "int array", "(len v)", "(Array.length v)"),
    ("oi", "int option", "(Some.1 v)", "(match v with Some x -> x | None -> 0)"),
    ("pii", "(int * int)", "(fst v - snd v)", "(fst v - snd v)"),
    ("ti", "int tree", "(size v)", "(nodes v)"),
];

/// For some types, an integer that is inside the variable `@`.
pub const DEEPER: &[(&str, &str)] = &[
    ("li", "(match @ with [] -> 0 | x :: _ -> x)"),
    ("oi", "(match @ with None -> 0 | Some x -> x)"),
    ("ai", "(if Array.length @ = 0 then 0 else @.(0))"),
    ("ki", "@.item"),
    ("pii", "(fst @ - snd @)"),
    ("rri", "(!(!@))"),
    ("rli", "(List.length !@)"),
    ("lri", "(match @ with [] -> 0 | x :: _ -> !x)"),
    ("ori", "(match @ with None -> 0 | Some x -> !x)"),
    ("ari", "(if Array.length @ = 0 then 0 else !(@.(0)))"),
];

pub const TOP_LEVEL: &[&str] = &[
    "let <=x:ri> = ref <?i><+x>",
    "let <=x:rli> : int list ref = ref <?li><+x>",
    "let <=x:rfii> : (int -> int) ref = ref <?fii><+x>",
    "let <=x:ai> = <?ai><+x>",
    "let <=x:ki> = <?ki><+x>",
    "let <=g:fAB> <x:A> = ¤<B><.x><+g>",
    "let <=g:fifAB> <n:i> <x:A> = ¤<B><.x><.n><+g>",
    "let <=g:fifAB> <n:i> = <u>; fun <x:A> -> ¤<B><.x><.n><+g>",
    "let rec <=g:fiA> <n:i> = ¤if <n> <= 0 then <A> else let <=x:A> = <g> (<n> - 1) in<+x> <A>\
     <.x><.n><+g>",
];

pub const ANY_TYPE: &[&str] = &[
    "if <b> then <T> else <T>",
    "if <?i> < <?i> then <T> else <T>",
    "let <=x:A> = <A> in<+x> <T>",
    "let <=x:A> = <A> in<+x> <T>",
    "let <=x:ri> = ref <i> in<+x> <u>; <T>",
    "let <=g:fAT> <x:A> = ¤<T><.x> in<+g> <u>; <g> <A>",
    "<u>; <T>",
    "<!>; <T>",
    "<fAT> <A>",
    "<fAfBT> <A> <B>",
    "let <~g> = <fifiT> <i> in <u>; <g> <i>",
    "match <oA> with None -> <T> | Some <x:A> -> <T>",
    "match <lA> with [] -> <T> | <x:A> :: <y:lA> -> <T>",
    "match <i>, <b> with 0, _ | 1, true -> <T> | <n:i>, _ when <b> -> <T><.n> | _ -> <T>",
    "try (if <b> then raise (Stop <i>)); <T> with Stop <n:i> -> <T>",
    "try <fiT> <i> with Stop <n:i> -> <T><.n> | Not_found | Division_by_zero -> <T>",
    "try <T> with _ -> <T>",
    "try (if <b> then raise (Carry (<ri>, <li>))); <T> with Carry (<x:ri>, <y:li>) -> <T>",
    "try (try <T> with Not_found -> <T> | <~x> -> <u>; raise <x>) with Stop _ | Failure _ -> <T>",
    "match <A> with <x:A> -> <T><.x> | exception (Stop _ | Invalid_argument _) -> <T>",
    "try repeat <?i> (fun <x:T> -> if <b> then raise (Stop <i>) else <T><.x>) <T> \
     with Stop <n:i> -> <T>",
    "let <~n> = <?i> in match relay 1 (if <n> < 0 || <n> > 9 then None else Some (Array.make <n> 0)) \
     with None -> <T> | Some <x:ai> -> <T>",
    "twice <fTT> <T>",
    "compose <fAT> <fiA> <i>",
    "either <b> <T> <T>",
    "repeat <?i> <fTT> <T>",
    "nest <?i> <fTT> <T>",
    "relay <?i> <T>",
    "swap <?i> <T> <T>",
    "chain <?i> <fAT> <A>",
    "List.fold_left (fun <x:T> <y:A> -> <T><.x><.y>) <T> <lA>",
    "let rec <~g> <n:i> <x:T> = ¤if <n> <= 0 then <x> else <g> (<n> - 1) <T><.n><.x> in <g> <?i> <T>",
    "let rec <~g> <n:i> = ¤if <n> <= 0 then <T> else let <=x:T> = <g> (<n> - 1) in<+x> <T><.x><.n> \
     in <g> <?i>",
    "let rec <~g> <n:i> <x:A> = ¤if <n> <= 0 then <T> else <~h> (<n> - 1) <A><.n><.x> \
     and <h> <m:i> <y:A> = if <b> then <T> else <g> (<m> - 1) <y><.m><.y> in <g> <?i> <A>",
    "let rec <~g> <h:fiT> <n:i> = ¤if <n> <= 0 then <h> <i> else <g> <fiT> (<n> - 1)<.h><.n> \
     in <g> <fiT> <?i>",
    "let rec <~g> = function [] -> <T> | <x:A> :: <~y> -> let <=z:T> = <g> <y> in<+z> <T><.x><.z> \
     in <g> <lA>",
];

/// Forms that give only this type.
pub fn forms_for(ty: &str) -> &'static [&'static str] {
    match &ty[..1] {
        head if let Some(own) = head.chars().find_map(container) => own.forms,
        "i" => &[
            "<i> + <i>",
            "<i> + <i>",
            "<i> - <i>",
            "<i> + 1",
            "<i> * (-2)",
            "<?i> * <?i>",
            "<i> / 2",
            "<i> / (-3)",
            "<i> mod 3",
            "<i> mod (-2)",
            "try <i> / <?i> with Division_by_zero -> <i>",
            "<i> mod (abs <?i> + 1)",
            "<i> land (-3)",
            "<i> land <i>",
            "<i> lor <?i>",
            "<i> lxor <?i>",
            "<i> asr 1",
            "<i> lsl 2",
            "<i> lsr 61",
            "<i> asr (<?i> land 3)",
            "lnot <i>",
            "min <i> <i>",
            "compare <pib> <pib>",
            "List.length <lA>",
            "Array.length <aA>",
            "String.length <s>",
            "Char.code <c>",
            "! <ri>",
            "let <=x:ri> = ref <?i> in<+x> swap <?i> <x> <ri> := <i>; ! <x>",
            "let <=x:ri> = <ri> in<+x> List.iter (fun <y:ri> -> <y> := <i><.y>) [<x>]; ! <x>",
            "let <=x:ri> = ref <?i> in<+x> let <=y:ri> = relay <?i> <x> in<+y> <y> := <i>; ! <x> - ! <y>",
            "let <=x:ki> = <ki> in<+x> (nest <?i> (fun y -> y) <x>).count <- <i>; <x>.count",
            "let <~x> = Array.make 2 (ref <?i>) in incr <x>.(0); ! (<x>.(1))",
            "let <~x> = Array.make 2 [|<?i>|] in <x>.(0).(0) <- <i>; <x>.(1).(0)",
            "let <~x> = Stack.create () in Stack.push <i> <x>; if <b> then Stack.push <i> <x>; Stack.pop <x>",
            "let <~x> = Queue.create () in List.iter (fun y -> Queue.add y <x>) <li>; \
             try Queue.pop <x> with Queue.Empty -> <i>",
            "let <~x> = Hashtbl.create 1 in Hashtbl.add <x> <?i> <i>; Hashtbl.replace <x> <?i> <i>; \
             try Hashtbl.find <x> <?i> with Not_found -> Hashtbl.length <x>",
            "let <=x:ri> = ref <?i> in<+x> (try for <=n:i> = 0 to 3 do<+n> ¤<x> := <i>; \
             if <b> then raise Not_found<.n> done with Not_found -> ()); ! <x>",
            "let <=x:ai> = [|<?i>|] in<+x> (relay <?i> <x>).(0) <- <i>; <x>.(0)",
        ],
        "b" => &[
            "<i> < <i>",
            "<i> <= <i>",
            "<i> = <i>",
            "<i> <> <i>",
            "<b> && <b>",
            "<b> || <b>",
            "not <b>",
            "<li> = <li>",
            "<oi> < <oi>",
            "<poib> = <poib>",
            "<s> = <s>",
            "<rA> == <rA>",
            "List.exists <fAb> <lA>",
            "read_int () > 0",
        ],
        "u" => &[
            "<!>",
            "<rA> := <A>",
            "incr <ri>",
            "if <b> then <u>",
            "for <=n:i> = <?i> to <?i> do<+n> ¤<u> done",
            "for <=n:i> = <?i> downto 0 do<+n> ¤<u> done",
            "let <~n> = ref <?i> in while ! <n> < 3 && <b> do ¤<u>; incr <n> done",
            "List.iter <fAu> <lA>",
            "Array.iter <fAu> <aA>",
            "if <?i> = 4 && <b> then raise (Stop <i>)",
        ],
        "c" => &["let <~n> = <i> in if 0 <= <n> && <n> < 256 then Char.chr <n> else 'z'"],
        "s" => &[
            "<s> ^ \"x\"",
            "let <~n> = <?i> in if <n> < 0 || <n> > 9 then <s> else String.make <n> <c>",
        ],
        "l" => &[
            "<E> :: <T>",
            "<E> :: <T>",
            "[<E>; <E>]",
            "<T> @ [<E>]",
            "List.rev <T>",
            "List.map <fAE> <lA>",
            "List.filter <fEb> <T>",
            "List.init (<?i> land 3) <fiE>",
        ],
        "o" => &[
            "Some <E>",
            "if <b> then Some <E> else None",
            "Option.map <fAE> <oA>",
            "List.find_opt <fEb> <lE>",
        ],
        "t" => &["Node (<T>, <E>, <T>)"],
        "r" => &["ref <E>"],
        "a" => &[
            "[|<E>; <E>|]",
            "Array.make (<i> land 3) <E>",
            "Array.init (<?i> land 3) <fiE>",
            "let <~n> = <?i> in if <n> < 0 || <n> > 9 then <T> else Array.make <n> <E>",
            "Array.copy <T>",
            "Array.map <fAE> <aA>",
        ],
        "k" => &["{ count = <i>; item = <E> }", "{ <T> with item = <E> }"],
        "p" => &["<E>, <F>"],
        _ => &[
            "fun <x:E> -> ¤<F>",
            "fun <x:E> -> ¤<u>; <F>",
            "let <=n:ri> = ref <i> in<+n> fun <x:E> -> ¤incr <n>; <F>",
            "(fun <y:A> <x:E> -> ¤<F><.x><.y>) <A>",
        ],
    }
}

/// Those for `int` have no effect, since a site's expressions are made of them.
pub fn leaves_for(ty: &str) -> &'static [&'static str] {
    match &ty[..1] {
        head if let Some(own) = head.chars().find_map(container) => own.leaves,
        "i" => &["0", "1", "2", "3", "-1", "-2"],
        "b" => &["<?i> < <?i>", "<?i> = <?i>", "<?i> > 0", "<?i> >= 0"],
        "u" => &["<!>", "<!>", "incr <?ri>", "<?ri> := <?i>"],
        "c" => &["'a'", "'\\000'"],
        "s" => &["\"\"", "\"x\"", "\"ab\""],
        "l" => &["[]", "[<?E>]", "[<?E>; <?E>]"],
        "o" => &["None", "Some <?E>", "if <?b> then Some <?E> else None"],
        "t" => &["Leaf", "Node (Leaf, <?E>, Leaf)"],
        "r" => &["ref <?E>"],
        "a" => &["[|<?E>|]", "Array.make 3 <?E>", "[|<?E>; <?E>|]"],
        "k" => &["{ count = <?i>; item = <?E> }"],
        "p" => &["<?E>, <?F>"],
        _ => &["fun <x:E> -> <?F>", "fun <x:E> -> <?u>; <?F>"],
    }
}

/// Forms that use the variable `@`. Here `E` and `F` are the arguments of its type.
pub fn uses_of(ty: &str) -> &'static [&'static str] {
    match &ty[..1] {
        head if let Some(own) = head.chars().find_map(container) => own.uses,
        "l" => &[
            "match @ with [] -> <T> | <x:E> :: <y:lE> -> <T>",
            "match @ with [<x:E>] | _ :: <x> :: _ -> <T><.x> | [] -> <T>",
            "List.iter (fun <x:E> -> <u><.x>) @; <T>",
            "match List.nth @ <?i> with <x:E> -> <T><.x> | exception _ -> <T>",
        ],
        "o" => &["match @ with None -> <T> | Some <x:E> -> <T>"],
        "t" => &[
            "match @ with Leaf -> <T> | Node (<y:tE>, <x:E>, <z:tE>) -> <T>",
            "fold_tree (fun <y:T> <x:E> -> <T><.x><.y>) <T> @",
        ],
        "r" => &[
            "@ := <E>; <T>",
            "@ := <E>; <T>",
            "let <x:E> = !@ in <T>",
            "let <x:rE> = @ in <x> := <E>; <T>",
        ],
        "a" => &[
            "(try @.(<?i>) <- <E> with Invalid_argument _ -> ()); <T>",
            "if Array.length @ > 0 then @.(0) <- <E>; <T>",
            "match @.(<?i>) with <x:E> -> <T><.x> | exception Invalid_argument _ -> <T>",
            "if Array.length @ = 0 then <T> else let <x:E> = @.(Array.length @ - 1) in <T>",
            "for <n:i> = 0 to Array.length @ - 1 do @.(<n>) <- <E><.n> done; <T>",
        ],
        "k" => &["@.count <- <i>; <T>", "let { count = <n:i>; item = <x:E> } = @ in <T>"],
        "p" => &["let <x:E>, <y:F> = @ in <T>"],
        "f" => &["let <=x:F> = @ <E> in<+x> <T>"],
        "s" => &["match @.[<?i>] with <x:c> -> <T><.x> | exception Invalid_argument _ -> <T>"],
        _ => &["match @ with 'a' .. 'z' -> <T> | _ -> <T>"],
    }
}
