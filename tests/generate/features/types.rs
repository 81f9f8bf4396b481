//! The types that the core has only in part, so that their values go through casts.

use super::{Container, Feature};

pub const TAGS: Feature = Feature {
    definitions: &[
        ("few", "type 'a few = [ `Zero | `One of 'a ]"),
        ("many", "type 'a many = [ 'a few | `Two of 'a * int ]"),
        ("one_or", "let one_or other = function `One x -> x | _ -> other"),
        ("promote", "let promote x = function `Zero -> `One x | other -> other"),
        ("rank", "let rank = function `Zero -> 0 | `One _ -> 1 | `Two (_, n) -> n"),
        ("narrow", "let narrow = function #few as x -> x | `Two (x, _) -> `One x"),
        ("last_of", "let rec last_of x = function `Nil -> x | `Cons (y, rest) -> ¤last_of y rest"),
    ],
    top_level: &["let <=x:rvi> : int many ref = ref `Zero<+x>"],
    carriers: &[
        "one_or <?T> (`One @)",
        "one_or @ (`Other <?i>)",
        "match promote <?T> (`Other @) with `Other x -> x | _ -> <?T>",
        "match ((`One @ : _ few) :> _ many) with `One x | `Two (x, _) -> x | `Zero -> <?T>",
        "one_or <?T> (narrow (`Two (@, 0)))",
        "last_of <?T> (`Cons (<?T>, `Cons (@, `Nil)))",
        "one_or <?T> (List.hd (([`One @] : <:T> few list) :> <:T> many list))",
        "one_or <?T> (((fun _ -> `One @) : unit many -> <:T> few :> unit few -> <:T> many) `Zero)",
    ],
    any_type: &[
        "one_or <T> <vT>",
        "match <vA> with #few as <~y> -> (match <y> with `Zero -> <T> | `One <x:A> -> <T><.x>) \
         | `Two (_, <n:i>) -> <T>",
        "match promote <i> (if <b> then `Zero else if <b> then `Up <A> else `Down) with \
         `Up <x:A> -> <T><.x> | `One <n:i> -> <T><.n> | _ -> <T>",
        "let <~g> = function `Up <x:A> -> <T><.x> | _ -> <T> in \
         if <b> then <g> (`Down <i>) else <g> (if <b> then `Up <A> else `Level)",
        "let <~x> = ref `Level in let <~g> r = r := `Up <T> in if <b> then <g> <x>; \
         match ! <x> with `Up x -> x | `Level -> <T>",
        "last_of <T> (repeat <?i> (fun rest -> `Cons (<T>, rest)) `Nil)",
    ],
    integers: &[
        "rank <vA>",
        "rank (if <b> then `Zero else `One <A> : _ few)",
        "compare (<vi> : int many) <vi>",
        "Bool.to_int (promote <?i> (either <b> `Up `Down) = promote <?i> (either <b> `Up `Zero))",
        "let <~x> = if <b> then `Up else `Down in \
         Bool.to_int ((<x> : [ `Up | `Down ] :> [ `Up | `Down | `Level ]) < `Level)",
    ],
    container: Some(Container {
        letter: 'v',
        written: "@ many",
        leaves: &["`Zero", "`One <?E>", "`Two (<?E>, <?i>)", "if <?b> then `Zero else `One <?E>"],
        forms: &[
            "`One <E>",
            "`Two (<E>, <i>)",
            "promote <E> <T>",
            "(narrow <T> : <:E> few :> <:E> many)",
        ],
        uses: &[
            "match @ with `Zero -> <T> | `One <x:E> | `Two (<x>, _) -> <T>",
            "match @ with `Two (<x:E>, <n:i>) -> <T><.x><.n> | _ -> <T>",
        ],
    }),
};

/// Inline records, extensible types and exceptions.
pub const EXTENSIONS: Feature = Feature {
    definitions: &[
        ("slot", "type 'a slot = Vacant | Taken of { mutable uses : int; mutable owner : 'a }"),
        ("Taken", "(* A slot is vacant or taken. *)"),
        ("Vacant", "(* A slot may be taken later. *)"),
        ("note", "type 'a note = ..\ntype 'a note += Plain of 'a | Numbered of { number : int }"),
        ("Plain", "(* One kind of note. *)"),
        ("Renamed", "type 'a note += Renamed = Plain"),
        ("Halt", "exception Halt = Stop"),
        (
            "escape",
            "let escape (type s) f = let exception Out of s in try f (fun x -> raise (Out x)) with Out x -> x",
        ),
    ],
    top_level: &[
        "exception E<~m> of <:A>\nlet <=g:fAA> x = try raise (E<m> x) with E<m> <y:A> -> <A><.y><+g>",
    ],
    carriers: &[
        "match Taken { uses = 0; owner = @ } with Taken r -> r.owner | Vacant -> <?T>",
        "match Renamed @ with Plain x -> x | _ -> <?T>",
        "let exception Out of <:T> in try raise (Out @) with Out x -> x",
        "escape (fun leave -> leave @)",
        "escape (fun outer -> ignore (escape (fun _ -> outer @)); <?T>)",
    ],
    any_type: &[
        "try (if <b> then raise (Halt <i>)); <T> with Stop <n:i> -> <T>",
        "try (if <b> then raise (Stop <i>)); <T> with Halt <n:i> -> <T>",
        "escape (fun <~g> -> if <b> then <g> <T>; <u>; <T>)",
        "let exception Stop of int in try <fiT> <i> with Stop <n:i> -> <T>",
        "let rec <~g> <n:i> <~h> = ¤let exception Own of int in if <n> <= 0 then <h> <i> else \
         try <g> (<n> - 1) (if <b> then <h> else fun n -> raise (Own n)) with Own <m:i> -> <T><.m><.n> \
         in <g> <?i> <fiT>",
        "let <~g> () = let exception Own in Own, (function Own -> true | _ -> false) in \
         let <~x>, <~h> = <g> () in if <h> (if <b> then <x> else fst (<g> ())) then <T> else <T>",
        "let module M = struct type 'a note += Own of 'a * int end in \
         match if <b> then M.Own (<A>, <i>) else if <b> then Plain <A> else Numbered { number = <i> } with \
         M.Own (<x:A>, _) | Plain <x> -> <T><.x> | Numbered { number = <n:i> } -> <T><.n> | _ -> <T>",
    ],
    integers: &[
        "let <=x:wA> = <wA> in<+x> (match <^x> with Taken r -> r.uses <- <i> | Vacant -> ()); \
         match <x> with Taken { uses; _ } -> uses | Vacant -> <i>",
        "let exception Own of { mutable seen : int } in let <~x> = Own { seen = <i> } in \
         (try raise <x> with Own r -> r.seen <- r.seen + <i>); match <x> with Own r -> r.seen | _ -> 0",
    ],
    container: Some(Container {
        letter: 'w',
        written: "@ slot",
        leaves: &["Vacant", "Taken { uses = <?i>; owner = <?E> }"],
        forms: &[
            "Taken { owner = <E>; uses = <i> }",
            "match <T> with Taken r -> Taken { r with uses = <i> } | Vacant -> Vacant",
        ],
        uses: &[
            "match @ with Vacant -> <T> | Taken { uses = <n:i>; owner = <x:E> } -> <T>",
            "(match @ with Vacant -> () | Taken r -> r.uses <- r.uses + 1; r.owner <- <E>); <T>",
        ],
    }),
};

pub const POLYMORPHISM: Feature = Feature {
    definitions: &[
        ("Flat", "type 'a nested = Flat of 'a | Deep of ('a * int) nested"),
        ("nested", "(* It is Flat in the end. *)"),
        (
            "innermost",
            "let rec innermost : 'a. 'a nested -> 'a = function Flat x -> x | Deep n -> ¤fst (innermost n)",
        ),
        (
            "bury",
            "let rec bury : 'a. int -> 'a -> 'a nested = fun n x ->\n  \
             ¤if n <= 0 then Flat x else Deep (bury (n - 1) (x, n))",
        ),
        (
            "delay",
            "let rec delay : 'a. int -> 'a -> 'a = fun n x ->\n  \
             ¤if n <= 0 then x else delay (n - 1) (fun () -> x) ()",
        ),
        ("poly", "type poly = { poly : 'a. 'a -> 'a -> 'a }"),
        ("equal_to", "type equality = { equal_to : 'a. 'a -> 'a -> bool }"),
        ("church", "type church = { church : 'a. ('a -> 'a) -> 'a -> 'a }"),
        (
            "keep",
            "let keep (type s) (x : s) = let module M = struct let kept : s = x end in M.kept",
        ),
    ],
    top_level: &[
        "let <~x> = Fun.id []\nlet <=y:li> = <?i> :: <x><+y>\nlet <=z:lb> = <?b> :: <x><+z>",
    ],
    carriers: &[
        "innermost (bury <?i> @)",
        "innermost (Deep (Flat (@, 0)))",
        "delay <?i> @",
        "keep @",
        "(relay 0 { poly = fun x _ -> x }).poly @ @",
        "(fun { church } -> church Fun.id @) { church = fun f x -> f (f x) }",
        "let none = relay 0 [] in ignore (1 :: none); List.hd (@ :: none)",
    ],
    any_type: &[
        "let <~x> = { poly = fun x y -> <u>; if <b> then x else y } in <x>.poly <fiT> <fiT> (<x>.poly <i> <i>)",
        "let <~n> = <?i> in let { church = <~g> } = { church = fun f x -> repeat <n> f x } in \
         <g> <fuu> (); <g> <fTT> <T>",
        "let <~x> = <u>; None in match (if <b> then <x> else Some <i>), (if <b> then <x> else Some <T>) \
         with Some _, Some x -> x | _ -> <T>",
        "let <~x>, <=y:ri> = (fun () -> [], ref <i>) () in<+y> incr <y>; \
         List.fold_left (fun _ x -> x) <T> (if List.mem 0 <x> then <x> else <T> :: <x>)",
        "let <~g> : type s. (s -> <:T>) -> s -> <:T> = fun f x -> <u>; f x in <g> <fAT> <A>",
    ],
    integers: &["let <~x> = { equal_to = fun x y -> x = y } in \
         try Bool.to_int (<x>.equal_to <li> <li>) + Bool.to_int (<x>.equal_to <ofii> <ofii>) \
         with Invalid_argument _ -> <i>"],
    container: Some(Container {
        letter: 'n',
        written: "@ nested",
        leaves: &["Flat <?E>", "Deep (Flat (<?E>, <?i>))"],
        forms: &["bury <?i> <E>", "Deep <npEi>"],
        uses: &[
            "let <x:E> = innermost @ in <T>",
            "match @ with Flat <x:E> -> <T><.x> | Deep <y:npEi> -> <T>",
        ],
    }),
};

pub const GADTS: Feature = Feature {
    definitions: &[
        (
            "Lit",
            "type _ term =\n  | Lit : 'a -> 'a term\n  | Sum : int term * int term -> int term\n  \
             | Cond : bool term * 'a term * 'a term -> 'a term\n  \
             | Both : 'a term * 'b term -> ('a * 'b) term\n  | First : ('a * 'b) term -> 'a term\n  \
             | Call : ('a -> 'b) * 'a term -> 'b term",
        ),
        (" term", "(* The simplest is a Lit. *)"),
        (
            "eval",
            "let rec eval : type s. s term -> s = function\n  | Lit x -> x\n  \
             | Sum (x, y) -> eval x + eval y\n  | Cond (c, x, y) -> if eval c then eval x else eval y\n  \
             | Both (x, y) -> eval x, eval y\n  | First p -> fst (eval p)\n  | Call (f, x) -> ¤f (eval x)",
        ),
        ("Same", "type (_, _) same = Same : ('a, 'a) same"),
        ("convert", "let convert : type s t. (s, t) same -> s -> t = fun Same x -> x"),
        ("Later", "type 'b later = Later : 'a * ('a -> 'b) -> 'b later"),
        (
            "Number",
            "type _ shape = Number : int shape | Flag : bool shape | Cell : int ref shape\n  \
             | Action : (int -> int) shape | Items : int list shape",
        ),
        (
            "weigh",
            "let weigh (type s) (shape : s shape) (x : s) : int = match shape with\n  \
             | Number -> x | Flag -> Bool.to_int x | Cell -> incr x; !x | Action -> x 1 | Items -> List.length x",
        ),
        (
            "embody",
            "let embody : type s. s shape -> int -> s = fun shape n -> match shape with\n  \
             | Number -> n | Flag -> n > 0 | Cell -> ref n | Action -> ( + ) n | Items -> [n]",
        ),
    ],
    top_level: &[],
    carriers: &[
        "eval (Lit @)",
        "eval (First (Both (Lit @, Lit <?i>)))",
        "convert Same @",
        "match Later (@, Fun.id) with Later (x, f) -> f x",
        "match Later (<?i>, fun _ -> @) with Later (x, f) -> f x",
    ],
    any_type: &[
        "eval <eT>",
        "match if <b> then Later (<A>, <fAT>) else Later (<i>, <fiT>) with Later (x, f) -> <u>; f x",
        "convert Same <fAT> <A>",
    ],
    integers: &[
        "eval (Sum (<ei>, <ei>))",
        "weigh Number <i> + weigh Flag <b>",
        "let <=x:ri> = <ri> in<+x> ignore (weigh Cell <x>); ! <x>",
        "weigh Action <fii>",
        "weigh Items <li>",
        "embody Action <i> (embody Number <i>)",
        "if embody Flag <i> then !(embody Cell <i>) else List.hd (embody Items <i>)",
        "let <~g> : int shape -> int = function Number -> <i> | _ -> . in <g> Number",
    ],
    container: Some(Container {
        letter: 'e',
        written: "@ term",
        leaves: &["Lit <?E>"],
        forms: &[
            "Lit <E>",
            "Cond (<eb>, <T>, <T>)",
            "First (Both (<T>, <eA>))",
            "Call (<fAE>, <eA>)",
        ],
        uses: &[
            "let <x:E> = eval @ in <T>",
            "match (@ : <:E> term) with Lit <x:E> -> <T><.x> | _ -> <T>",
        ],
    }),
};
