(* Precedence, patterns, exceptions, polymorphism and modules. *)

let ( +! ) a b = (10 * a) + b
let ( **! ) = ( +! )
let ( @! ) = ( +! )
let ( !! ) a = a + 1
let () = ints [ 1 +! 2 +! 3; 1 **! 2 **! 3; 1 @! 2 @! 3; 1 +! 2 * 3; - 2 **! 3; - !!2 * 3; 1 - -1; 2 lsl 1 lsl 2 ]
let () = ints [ 0x1F; 0o17; 0b101; 1_000; -7 / 2; -7 mod 2; 7 mod -2; 0x7fff_ffff_ffff_ffff; 1 + if true then 1 else 2 + 3 ]
let () = text ("a\tb\065\x41\o101\u{e9}\
                c" ^ {|\n"|} ^ {x||}|x})
let () = let two = 2 in ints [ - two **! 3; - two lsr 60 ]
let () = bool (1 :: [] @ [ 2 ] = [ 1; 2 ] && not false || false)
let () = let r = ref (0, 0) in if true then r := 1, 2; int (snd !r) [@ocaml.warning "-a"]

type shape = Dot | Line of int | Box of int * int | Boxed of (int * int)
type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
type ('a, 'b) tagged = { tag : 'a; load : 'b }
type even = Zero | Even of odd
and odd = Odd of even

let area = function
  | Dot | Line 0 -> 0
  | (Line n | Box (n, 1) | Box (1, n)) when seen n > 2 -> n
  | Box (a, b) | Boxed (a, b) -> a * b
  | Line _ as other -> if other = Line 1 then -1 else -2

let () = ints (List.map area [ Dot; Line 0; Line 1; Line 3; Box (2, 1); Box (1, 5); Box (1, 1); Boxed (2, 3) ])
let kind = function 'a' .. 'f' | 'x' -> 1 | 'c' .. 'z' -> 2 | '9' .. '0' -> 3 | _ -> 4
let () = ints (List.map kind [ 'a'; 'c'; 'g'; 'x'; '5'; '\n' ])
let sum = function [||] -> 0 | [| 0; b |] -> b | [| a |] | [| a; _ |] -> a | _ -> -1
let () = ints (List.map sum [ [||]; [| 3 |]; [| 0; 4 |]; [| 5; 6 |]; [| 1; 2; 3 |] ])
let pick = function "a", _, _ -> 1 | _, -1.5, true -> 2 | "b", _, false -> 3 | _, _, false -> 4 | _ -> 5
let () = ints (List.map pick [ ("a", 0., true); ("b", -1.5, true); ("b", 0., false); ("", nan, false); ("", 0., true) ])
let rec runs = function [] -> 0 | [ _ ] -> 1 | a :: (b :: _ as rest) -> runs rest + if a = b then 0 else 1
let () = int (runs [ 1; 1; 2; 3; 3 ])
let rec depth = function Zero -> 0 | Even (Odd e) -> 2 + depth e
let () = int (depth (Even (Odd Zero)))
let () = ints [ compare Dot (Line 0); compare (Box (1, 2)) (Line 9); compare (Node (Leaf, 1, Leaf)) Leaf ]
let () = text { { tag = 1; load = 2 } with tag = "changed" }.tag

exception Stop of int * string

let () = int (try (try raise (Stop (1, "a")) with Stop (0, _) | Exit -> 0) with Stop (n, _) when n > 0 -> n)
let () = attempt int (fun () -> match 1 with n -> n / 0 | exception Division_by_zero -> 7)
let () = attempt int (fun () -> try raise_notrace Not_found with other -> raise other)
let () = attempt int (fun () -> (match 3 with 1 -> 1 | 2 -> 2))
let () = attempt int (fun () -> let Some n = None in n)
let () = attempt int (fun () -> let [ n ] = [] and m = 1 in n + m)
let () = attempt int (fun () -> let 1 = 2 in 0)
let () = attempt int (fun () -> let _partial = (fun _ (Some n) m -> n + m) 1 None in 0)
let () = attempt int (fun () -> (function 1 -> 1) 2)
let () = attempt int (fun () -> (assert (1 > 2)); 0)
let () = attempt int (fun () -> begin assert false end)
let () = attempt bool (fun () -> (1, succ) = (1, pred))

let nothing = []
let both = ([], fun x -> x)
let identity = let unused = 1 in fun x -> ignore unused; x
let () = ints [ List.length (1 :: nothing); List.length ("" :: nothing); snd both 1; identity 2 ]
let () = text (snd both (identity "polymorphic"))
let rec zero = 0

module Outer = struct
  type t = { size : int }
  let size = 1
  module Inner = struct
    exception Stop
    let size = size + 1
  end
  include Inner
end

module Short = Outer.Inner

type other = { size : bool }

let width (r : Outer.t) = r.size
let () = ints [ Outer.size; Short.size; Outer.(size + zero); width { Outer.size = 5 }; (let open Short in size) ]
let () = int (try raise Outer.Stop with Stop _ -> 0 | Short.Stop -> 1);;

Stdlib.List.iter int Stdlib.[ abs (-1) ]
