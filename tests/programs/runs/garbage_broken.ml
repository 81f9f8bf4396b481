(* What is still reachable survives many collections, and stays shared. *)
let count = ref 0
let kept = Array.make 2 ("a" ^ "b", count, fun () -> incr count)

let () =
  for i = 1 to 60_000 do
    let _, _, step = kept.(i mod 2) in
    ignore [ (i, i); (i, i) ];
    step ()
  done;
  let text, alias, _ = kept.(0) in
  Printf.printf "%s %d\n" text !alias;
  assert (!alias = 0) (* fails: assert *)
