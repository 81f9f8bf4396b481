(* The order of evaluation. *)

type r = { a : int; b : int; mutable c : int }
type t = Pair of int * int

let line _ = print_newline ()
let () = line (seen 1 + seen 2 * seen 3)
let () = line (seen 1, [ seen 2; seen 3 ], [| seen 4; seen 5 |], Pair (seen 6, seen 7), seen 8 :: [])
let () = line (match (seen 1, seen 2) with 0, _ -> () | _ -> ())
let () = line (match (seen 1, seen 2) with whole -> whole)
let () = line (match (seen 1, seen 2) with x, _ -> x | exception Exit -> 0)
let () = line (match ((seen 1, seen 2), seen 3) with (x, _), _ -> x)
let () = line (match ((seen 1, seen 2) : int * int) with x, _ -> x)
let () = line (let x, y = (seen 1, seen 2) in x + y)
let () = line (let 1, y = (seen 1, seen 2) in y)
let () = line (let x, () = (seen 1, print_int 2) in x)
let () = line (let x, Some y = (seen 1, Some (seen 2)) in x + y)
let () = line (let x, true = (seen 1, seen 2 = 2) and y = seen 3 in x + y)
let () = line (let rec x = seen 1 and f n = n + x and y = seen 2 in f y)
let x, () = (seen 1, print_int 2)
let () = line { b = seen 2; c = seen 3; a = seen 1 }
let () = line { (ignore (seen 0); { a = 1; b = 1; c = 1 }) with b = seen 2; a = seen 1 }
let () = line ((ignore (seen 0); { a = 1; b = 1; c = 1 }).c <- seen 1)
let () = line ((ignore (seen 0); [| 0; 0 |]).(seen 1) <- seen 2)
let () = line ((ignore (seen 0); fun x _ -> x) (seen 1) (seen 2))
let () = line (((fun x -> ignore (seen 0); fun y -> x + y) (seen 1)) (seen 2))
let () = line (seen 1 |> (ignore (seen 0); succ) |> ( + ) (seen 3))
let () = line (( + ) (seen 0) @@ seen 1)
let () = line (for i = seen 1 to seen 2 do print_int i done)
let () = line (for i = seen 2 downto seen 1 do print_int i done; for _ = 1 to 0 do print_int 9 done)
let () = line (seen 1 = 0 && seen 2 = 0, seen 3 = 3 || seen 4 = 0, ( && ) false (seen 5 = 0))
let () = line ((( && ) false) (seen 1 = 0), ( || ) true @@ (seen 2 = 0), List.fold_left ( && ) true [])
let () = line (fst (succ, seen 1) (seen 2))
let () = let show = Printf.printf "%d then %d\n" (seen 1) in show (seen 2); show 3

let () =
  let r = { a = 1; b = 2; c = 3 } in
  let copy = { r with a = 0 } in
  let early = (fun { c; _ } () -> c) r in
  r.c <- 4;
  ints [ copy.c; early (); r.c ]

let () =
  let r = ref 0 in
  ints [ !r; (incr r; !r); !r ];
  while decr r; !r > -3 do print_int !r done;
  r.contents <- 5;
  let { contents } = r in
  int (contents + !{ contents = 1 })

let () = line (match ((seen 1, seen 2) :> int * int) with x, _ -> x)
let () = line (let lazy x, lazy y = (lazy (seen 1), (ignore (seen 3); lazy (seen 2))) in x + y)
let () = let r = ref 0 in let (_, { contents }) = (ignore (r := 1), r) in int contents
let () = line (let rec pair = (seen 1, 0) and n = seen 2 and cell = ref (seen 3) in (pair, n, cell))
let () = line (let rec ring = seen 1 :: ring and pair = (seen 2, 0) and n = seen 3 in (ring, pair, n))

type chain = End | Link of { mark : int; rest : chain } | Fork of chain * chain

let rec links n = if n = 0 then End else Link { mark = seen n; rest = links (n - 1) } [@@tail_mod_cons]
let[@tail_mod_cons] [@inline] (* both *) rec down n = if n = 0 then [] else seen n :: down (n - 1)
let rec up = function[@tail_mod_cons] 3 -> [] | n -> seen n :: up (n + 1)

let[@tail_mod_cons] rec forks n =
  if seen n <= 0 then End else Fork ((forks [@tailcall]) (n - 1), forks (n - 2))

let () = ignore (links 3); ignore (down 3); ignore (up 0); ignore (forks 4); print_newline ()
