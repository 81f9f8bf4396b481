(* Labelled and optional arguments, and the order in which a call computes them. *)

let say text value = print_string (text ^ " "); value
let line n = print_int n; print_newline ()
let span ~first ~last = last - first
let scale ?(by = 2) ?offset x = (x * by) + Option.value offset ~default:0

let () =
  let first = 3 and last = 10 in
  line (span ~last ~first);
  line (span 1 5);
  line (span ~last:(say "last" 9) ~first:(say "first" 4));
  let until_ten = span ~last:(say "ten" 10) in
  line (until_ten ~first:1 + until_ten ~first:2);
  line (scale 4 + scale ~by:3 4 + scale ~offset:1 4 + scale ?by:None ?offset:(Some 5) 4);
  line (List.fold_left ( + ) 0 (List.map scale [ 1; 2 ]));
  line (4 |> scale ~by:5);
  line (scale @@ 7)

let late ?(a = say "default" 1) (Some b) c = a + b + c

let () =
  let waiting = late None in
  print_string "nothing yet ";
  line (try waiting 1 with Match_failure (_, row, column) -> (1000 * row) + column);
  line (late (Some 2) 3)

let staged ~a = print_string "a "; fun ~b -> print_string "b "; fun ~c -> a + b + c

let () =
  let f = staged ~c:(say "c" 1) ~a:(say "A" 2) in
  print_string "then ";
  line (f ~b:3)

let rec even ~n ~steps = if n = 0 then steps else odd ~steps:(steps + 1) ~n:(n - 1)
and odd ~n ~steps = if n = 0 then -steps else even ~n:(n - 1) ~steps:(steps + 1)

let () = line (even ~steps:0 ~n:5)

type point = { x : int; y : int }
type pixel = { x : int; colour : string }

let abscissa (p : point) = p.x
let () = line (abscissa { x = 1; y = 2 } + { x = 3; colour = "red" }.x)
let ( let* ) = Option.bind
let ( and* ) a b = match (a, b) with Some a, Some b -> Some (a, b) | _ -> None
let ( let+ ) a f = Option.map f a

let () =
  let sum =
    let* a = say "1" (Some 1) and* b = say "2" (Some 2) and* c = say "3" (Some 3) in
    let+ d = Some 4 in
    a + b + c + d
  in
  line (Option.get sum)

let ( .%() ) table key = List.assoc key !table
let ( .%()<- ) table key value = table := (key, value) :: !table

let () =
  let table = ref [] in
  table.%("a") <- 4;
  line table.%("a")

let[@tail_mod_cons] rec each f = function [] -> [] | x :: rest -> f x :: each f rest
let () = line (List.length (each (fun n -> say (string_of_int n) n) [ 1; 2; 3 ]))
