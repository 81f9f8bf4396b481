(* Polymorphic variants, GADTs, extensible types, and the forms of polymorphism. *)

let line n = print_int n; print_newline ()

type basic = [ `Num of int | `Nothing ]
type 'a nested = [ basic | `All of 'a nested list | `Own of 'a ]

let basic = function `Num n -> n | `Nothing -> 0

let rec total own : 'a nested -> int = function
  | #basic as b -> basic b
  | `Own x -> own x
  | `All all -> List.fold_left (fun sum x -> sum + total own x) 0 all

let rename = function `Old -> `New | other -> other

let () =
  line (total String.length (`All [ `Num 1; `All [ `Own "ab"; `Nothing ] ]));
  line (total Fun.id (`Num 4 : basic :> int nested));
  line (match rename (`Other 3) with `Other n -> n | `New | `Old -> 0);
  line (compare `Apple `Pear + compare (`A 1) `Z + Bool.to_int (rename `Old = `New))

type _ term =
  | Int : int -> int term
  | Text : string -> string term
  | Less : int term * int term -> bool term
  | If : bool term * 'a term * 'a term -> 'a term
  | Pair : 'a term * 'b term -> ('a * 'b) term
  | First : ('a * 'b) term -> 'a term
  | Apply : ('a -> 'b) * 'a term -> 'b term

let rec eval : type a. a term -> a = function
  | Int n -> n
  | Text s -> s
  | Less (a, b) -> eval a < eval b
  | If (test, a, b) -> if eval test then eval a else eval b
  | Pair (a, b) -> (eval a, eval b)
  | First pair -> fst (eval pair)
  | Apply (f, a) -> f (eval a)

let () =
  line (eval (If (Less (Int 1, Int 2), Apply (String.length, Text "abc"), Int 0)));
  print_endline (eval (First (Pair (Text "x", Int 1))))

type _ kind = Number : int kind | Word : string kind | Many : 'a kind -> 'a list kind
type (_, _) equal = Same : ('a, 'a) equal
type boxed = Box : 'a kind * 'a -> boxed

let rec show : type a. a kind -> a -> string = fun kind value ->
  match (kind, value) with
  | Number, 0 -> "zero"
  | Number, n -> string_of_int n
  | Word, "" -> "empty"
  | Word, s -> s
  | Many _, [] -> "none"
  | Many inner, all -> String.concat "+" (List.map (show inner) all)

let same : type a b. a kind -> b kind -> (a, b) equal option = fun a b ->
  match (a, b) with Number, Number -> Some Same | Word, Word -> Some Same | _ -> None

let number (Box (kind, value)) : int = match same kind Number with Some Same -> value | None -> -1

let () =
  let boxes = [ Box (Number, 7); Box (Word, ""); Box (Many Number, [ 0; 1 ]) ] in
  List.iter (fun (Box (kind, value) as box) -> print_string (show kind value); line (number box)) boxes

type 'a perfect = Leaf of 'a | Deeper of ('a * 'a) perfect

let rec sum : 'a. ('a -> int) -> 'a perfect -> int = fun f -> function
  | Leaf x -> f x
  | Deeper inner -> sum (fun (a, b) -> f a + f b) inner

let () = line (sum Fun.id (Deeper (Deeper (Leaf ((1, 2), (3, 4))))))

type measure = { size : 'a. 'a list -> int }

let both { size } = size [ 1 ] + size [ "a"; "b" ]
let none = List.rev []
let left, right = ([], fun x -> x)

let () =
  line (both { size = List.length });
  line (List.length (1 :: none) + List.length ("a" :: none));
  line (right 1 + String.length (right "ab") + List.length ('c' :: left))

let lengthen = function Ok text -> Ok (String.length text) | Error _ as error -> error
let () = line (Result.value (lengthen (Error 'e')) ~default:5)

type event = ..
type event += Key of char | Click of { x : int; mutable y : int }
type event += Press = Key
exception Absent = Not_found

let () =
  let click = Click { x = 1; y = 2 } in
  (match click with Click c -> c.y <- c.x + 10 | _ -> ());
  List.iter
    (function Press c -> print_char c | Click { y; _ } -> line y | _ -> ())
    [ Key 'k'; click ];
  line (match List.assoc 1 [] with 0 | (exception Absent) -> 0 | n -> n)

let rec nest depth escape =
  let exception Out in
  try if depth = 0 then escape () else nest (depth - 1) (if depth = 2 then fun () -> raise Out else escape)
  with Out -> depth

let () = line (nest 3 (fun () -> -1))

type stream = Cons of int * stream Lazy.t

let rec cycle = 1 :: 2 :: cycle
let rec ones = Cons (1, lazy (print_string "forced "; ones))

let () =
  line (List.nth cycle 5);
  match ones with Cons (_, (lazy (Cons (_, (lazy (Cons (n, _))))))) -> line n

module Row = struct
  type _ t = [] : unit t | ( :: ) : 'a * 'b t -> ('a * 'b) t
  let rec count : type a. a t -> int = function [] -> 0 | _ :: rest -> 1 + count rest
end

let () = line (Row.count [ 1; "a"; 'c' ])
let () = Printf.printf "%ld %Ld %h\n" (Int32.add 2147483647l 1l) (Int64.mul 0x7fffffffffffffffL 2L) 0x1.8p1

type hidden = Hidden : 'a -> hidden

let () =
  line (try Bool.to_int (Hidden succ = Hidden succ) with Invalid_argument _ -> -1);
  line (Bool.to_int (Lazy.is_val (lazy 1)) + Bool.to_int (Lazy.is_val (lazy (1 + 1))))
