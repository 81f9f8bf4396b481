(* flags: --engine spacer *)
(* Where the option is None, the term for the string's length is negative. *)
let rec pass n x = if n <= 0 then x else pass (n - 1) x

let main n =
  match pass 1 (if n < 0 then None else Some (String.make n 'a')) with
  | Some s -> assert (String.length s >= 0)
  | None -> assert false (* fails: assert *)
