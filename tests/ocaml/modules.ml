(* Signatures, functors, and local and first-class modules. *)

let line n = print_int n; print_newline ()

module type COUNTER = sig
  type t
  exception Full of t
  val zero : t
  val next : t -> t
  val value : t -> int
end

module Upto (Limit : sig val most : int end) : COUNTER = struct
  type t = int
  exception Full of t
  let () = print_string "applied "
  let zero = 0
  let next n = if n = Limit.most then raise (Full n) else n + 1
  let value n = n
end

module One = Upto (struct let most = 1 end)
module Two = Upto (struct let most = 2 end)

let () =
  line (try One.(value (next (next zero))) with Two.Full _ -> -1 | One.Full n -> 10 + One.value n)

module type SHOW = sig
  type t
  val show : t -> string
end

module Pair (A : SHOW) (B : SHOW) : SHOW with type t = A.t * B.t = struct
  type t = A.t * B.t
  let show (a, b) = A.show a ^ "," ^ B.show b
end

module Number = struct type t = int let show = string_of_int end
module Both = Pair (Number) (Pair (Number) (Number))

let () = print_endline (Both.show (1, (2, 3)))

module Fresh () = struct
  let count = ref 0
  let next () = incr count; !count
end

module A = Fresh ()
module B = Fresh ()

let () = line (A.next () + A.next () + B.next ())

module Names = Set.Make (String)
let names : Set.Make(String).t = Names.of_list [ "b"; "a" ]
let () = print_endline (String.concat "" (Names.elements names))

module More : sig
  include module type of Number
  include SHOW with type t := t
  val twice : t -> string
end = struct
  include Number
  let twice n = show n ^ show n
end

let () = print_endline (More.twice 4)

let show_all (type a) (module S : SHOW with type t = a) values =
  String.concat ";" (List.map S.show values)

let () = print_endline (show_all (module Number) [ 1; 2 ])

let counters : (module COUNTER) list = [ (module One); (module Two) ]

let () =
  List.iter (fun (module C : COUNTER) -> line (C.value (C.next C.zero))) counters;
  let module Chosen = (val List.nth counters 1) in
  line Chosen.(value (next (next zero)))

let distinct (type a) compare (values : a list) =
  let module S = Set.Make (struct type t = a let compare = compare end) in
  S.cardinal (S.of_list values)

let () = line (distinct compare [ 1; 1; 2 ] + distinct compare [ "a" ])

module Shape : sig
  type size = private int
  type t = private Dot | Square of { side : size; mutable moves : int }
  val square : int -> t
end = struct
  type size = int
  type t = Dot | Square of { side : size; mutable moves : int }
  let square side = if side = 0 then Dot else Square { side; moves = 0 }
end

type shape = Shape.t = private Dot | Square of { side : Shape.size; mutable moves : int }

let () = match Shape.square 3 with Dot -> () | Square { side; _ } -> line (side :> int)

module type MONAD = sig
  type 'a t
  val return : 'a -> 'a t
  val bind : 'a t -> ('a -> 'b t) -> 'b t
end

module Pairs (M : MONAD) = struct
  let both a b = M.bind a (fun a -> M.bind b (fun b -> M.return (a, b)))
end

module Lists = Pairs (struct
  type 'a t = 'a list
  let return x = [ x ]
  let bind all f = List.concat_map f all
end)

let () = line (List.length (Lists.both [ 1; 2 ] [ "a"; "b"; "c" ]))

let () =
  let (module A), (module B) = (List.nth counters 0, List.nth counters 1) in
  line (try A.(value (next (next zero))) with B.Full _ -> -1 | A.Full n -> A.value n);
  line (try raise (B.Full B.zero) with One.Full _ -> 1 | Two.Full _ -> 2)

type suit = Clubs | Hearts | Spades

external number : suit -> int = "%identity"
external suit : int -> suit = "%identity"

let () = line (number Spades + number (suit 1))

module Join (A : sig end) (B : sig end) = struct end
module _ = Join (struct let () = print_string "first " end) (struct let () = print_string "second " end)
module Strict : sig val ( && ) : bool -> bool -> bool end = Stdlib

let () = line (Bool.to_int Strict.(false && (print_string "computed "; true)))

type _ kind = Number : int kind | Truth : bool kind

module Describe (X : sig type t val kind : t kind val value : t end) = struct
  let number : int = match X.kind with Number -> X.value | Truth -> Bool.to_int X.value
end

module Yes = Describe (struct type t = bool let kind = Truth let value = true end)

module type SHOW_AGAIN = sig
  type t
  val show : t -> string
end

let again : (module SHOW_AGAIN with type t = int) = (module Number)
let () = print_endline (show_all again [ Yes.number ])
